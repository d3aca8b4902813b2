//! Tells an upstream that its subscribers pace whether all of them read on (rule 14).

use std::sync::{Arc, Weak};

use crate::primitives::{Link, hints};
use crate::protocol::Intent;
use crate::protocol::watch::{Gauge, Reading, Wait};
use crate::sync::Mutex;
use crate::{AnySubscription, Cancellable, Completion, Demand, Hint, Subscriber, Subscription};

#[derive(Default)]
pub(crate) struct Readers(Mutex<State>);

#[derive(Default)]
struct State {
    /// How many limit their own demand.
    limited: usize,
    upstream: Weak<Link>,
    /// How many handles that has while no value can be asked for.
    handles_when_full: usize,
}

impl Readers {
    pub(crate) fn connect(&self, upstream: &Arc<Link>, handles_when_full: usize) {
        let mut state = self.0.lock();
        (state.upstream, state.handles_when_full) = (Arc::downgrade(upstream), handles_when_full);
        drop(state);
        self.announce();
    }

    /// Counts `subscriber` from when it has had its say, until it is dropped.
    pub(crate) fn count<S: Subscriber>(
        self: Arc<Self>,
        downstream: S,
    ) -> impl Subscriber<Input = S::Input, Failure = S::Failure> {
        S::watch_of(&downstream).inspect(|watch| watch.add_gauge(&self));
        let (link, status) = (Link::new(Demand::NONE), Mutex::default());
        Counted { reader: Presence(Arc::new(Reader { readers: self, link, status })), downstream }
    }

    fn announce(&self) {
        let current = || if self.0.lock().limited == 0 { Intent::ReadsOn } else { Intent::Limited };
        hints::announce(current, |hint| {
            let upstream = self.0.lock().upstream.upgrade();
            upstream.inspect(|upstream| upstream.hint(hint));
        });
    }
}

impl Gauge for Readers {
    /// The count is a statistic here, and orders nothing.
    fn read(&self) -> Reading {
        let state = self.0.lock();
        let is_full = state.upstream.strong_count() >= state.handles_when_full.max(1);
        Reading::waiting_if(is_full, Wait::Member)
    }
}

/// One subscriber's subscription.
struct Reader {
    readers: Arc<Readers>,
    link: Link,
    status: Mutex<Status>,
}

#[derive(Default)]
struct Status {
    is_present: bool,
    is_unlimited: bool,
    intent: Intent,
}

impl Status {
    fn is_limited(&self) -> bool {
        self.is_present && !self.is_unlimited && !self.intent.reads_on()
    }
}

impl Reader {
    fn update(&self, change: impl FnOnce(&mut Status)) {
        let mut status = self.status.lock();
        let was_limited = status.is_limited();
        change(&mut status);
        if status.is_limited() != was_limited {
            let mut state = self.readers.0.lock();
            state.limited = if was_limited { state.limited - 1 } else { state.limited + 1 };
            drop((state, status));
            self.readers.announce();
        }
    }

    #[inline]
    fn note(&self, demand: Demand) {
        if demand.is_unlimited() {
            self.update(|status| status.is_unlimited = true);
        }
    }
}

impl Cancellable for Reader {
    fn cancel(&self) {
        self.link.cancel();
    }
}

impl Subscription for Reader {
    fn request(&self, demand: Demand) {
        self.note(demand);
        self.link.request(demand);
    }

    fn hint(&self, hint: Hint) {
        self.link.hint(hint);
        self.update(|status| status.intent = hint.intent.unwrap_or(status.intent));
    }

    fn needs_current_thread(&self) -> bool {
        self.link.needs_current_thread()
    }
}

struct Presence(Arc<Reader>);

impl Drop for Presence {
    fn drop(&mut self) {
        self.0.link.release();
        self.0.update(|status| status.is_present = false);
    }
}

struct Counted<S> {
    reader: Presence,
    downstream: S,
}

impl<S: Subscriber> Subscriber for Counted<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    inherit_watch!(downstream: S);

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.reader.0.link.attach(&subscription);
        self.downstream.receive_subscription(AnySubscription::shared(self.reader.0.clone()));
        self.reader.0.update(|status| status.is_present = true);
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        let more = self.downstream.receive(input);
        self.reader.0.note(more);
        more
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        drop(self.reader);
        self.downstream.receive_completion(completion);
    }
}
