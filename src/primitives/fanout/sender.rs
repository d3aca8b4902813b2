//! A counted handle that sends into a fan-out, by hand or as a subscriber.

use std::ops::Deref;
use std::sync::Arc;

use super::{Fanout, Memory, Origin};
use crate::collections::table::Key;
use crate::primitives::link::answer;
use crate::primitives::unwind::{is_panicking, postponing};
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::sync::Ordering;
use crate::{AnySubscription, Completion, Demand, Hint, Subscriber};

/// Dropping the last one finishes the stream, or abandons it during a panic (rule 12).
pub(crate) struct Sender<T, E> {
    fanout: Arc<Fanout<T, E>>,
    /// Its key in the store, while it is subscribed to an upstream.
    feed: Option<Key>,
    /// `Drop` cannot have bounds that its type lacks, and those would spread to every user's struct.
    on_drop: fn(&mut Self),
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Sender<T, E> {
    pub(crate) fn new(site: Site, memory: Memory, initial: Option<T>) -> Self {
        Self {
            fanout: Arc::new(Fanout::new(site, memory, initial)),
            feed: None,
            on_drop: Self::leave,
        }
    }

    /// Makes this handle, and its clones, abandon the stream if they are the last to go. It is for
    /// a handle that stands for an upstream, whose going is no sign that the work was done.
    pub(crate) fn abandoning(mut self) -> Self {
        self.on_drop = |this| this.leave_with(End::Abandoned);
        self
    }

    fn leave(&mut self) {
        self.leave_with(if is_panicking() { End::Abandoned } else { End::Finished });
    }

    fn leave_with(&mut self, end: End<E>) {
        if self.feed.is_some() {
            self.end_feed(End::Abandoned);
        }
        // Every other handle's sends have their place in line before the end takes its own.
        if self.fanout.senders.fetch_sub(1, Ordering::AcqRel) == 1 {
            self.fanout.end_with(end, true, Origin::Handle);
        }
    }

    /// Ends the stream as its upstream ended, without cancelling that upstream.
    pub(crate) fn end_feed(&mut self, end: End<E>) {
        self.forget_feed();
        postponing(|| self.fanout.pass_end_on(end));
    }

    /// Parts from its upstream, and leaves the stream open.
    pub(crate) fn forget_feed(&mut self) {
        let feed = self.feed.take().and_then(|key| self.fanout.store.lock().feeds.remove(key));
        drop(feed);
    }
}

impl<T, E> Deref for Sender<T, E> {
    type Target = Arc<Fanout<T, E>>;

    #[inline]
    fn deref(&self) -> &Arc<Fanout<T, E>> {
        &self.fanout
    }
}

impl<T, E> Clone for Sender<T, E> {
    fn clone(&self) -> Self {
        self.fanout.senders.fetch_add(1, Ordering::Relaxed);
        Self { fanout: self.fanout.clone(), feed: None, on_drop: self.on_drop }
    }
}

impl<T, E> Drop for Sender<T, E> {
    fn drop(&mut self) {
        (self.on_drop)(self);
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Subscriber for Sender<T, E> {
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        let mut store = self.fanout.store.lock();
        let is_wanted = !store.has_ended() && self.feed.is_none();
        if is_wanted {
            self.feed = Some(store.feeds.insert(subscription.clone()));
        }
        drop(store);
        answer(&subscription, is_wanted.then_some((Demand::UNLIMITED, Hint::NONE)));
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        self.fanout.pass_on(input);
        Demand::NONE
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        self.end_feed(completion.into());
    }
}
