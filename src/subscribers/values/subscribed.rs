//! Reads a pipeline through a subscription, whose values wait in a mailbox.

use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::{iter, mem};

use super::read::{Read, Unread};
use crate::collections::Queue;
use crate::protocol::RequestTiming;
use crate::subscribers::lost::Abandonment;
use crate::subscribers::mailbox::{Contents, Mailbox};
use crate::sync::Mutex;
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Hint, Pacing, Publisher, Subscriber,
    Subscription,
};

/// From this prefetch on, a source that loses nothing by it is asked for half of it at a time.
const BATCHED: Demand = Demand::max(16);

/// Must not be read again once it has returned an end.
pub(in crate::subscribers) struct Subscribed<T, E> {
    mailbox: Arc<Mailbox<Unread<T, E>>>,
    /// What has been taken from the mailbox. The lock only makes it `Sync`.
    taken: Box<Mutex<Unread<T, E>>>,
    prefetch: Demand,
    timing: RequestTiming,
    /// How many values have been read and not yet replaced.
    owed: usize,
    /// How many may be owed before they are asked for, although there is more to read.
    most_owed: usize,
    /// Whether the mailbox has held several values since the reader last blocked.
    was_behind: bool,
}

impl<T: Send + 'static, E: Send + 'static> Subscribed<T, E> {
    pub(in crate::subscribers) fn new(
        publisher: impl Publisher<Output = T, Failure = E>,
        prefetch: Demand,
    ) -> Self {
        let mailbox = Arc::new(Mailbox::new(prefetch, Unread::new()));
        let waits = publisher.pacing() == Pacing::Waits;
        let timing = if waits { RequestTiming::Late } else { RequestTiming::Early };
        let taken = Box::new(Mutex::new(Unread::new()));
        let mut this =
            Self { mailbox, taken, prefetch, timing, owed: 0, most_owed: 0, was_behind: false };
        let mailbox = this.mailbox.clone();
        mailbox.upstream.hint(Hint::READS_TO_END);
        publisher.subscribe(Writer { mailbox, batch: Queue::new(), has_ended: false });
        this.learn_timing();
        this
    }
}

impl<T, E> Subscribed<T, E> {
    /// The next value, if that has been taken from the mailbox.
    #[inline]
    pub(super) fn next_in_hand(&mut self) -> Option<T> {
        let value = self.taken.get_mut().values.pop_front()?;
        self.note_read();
        Some(value)
    }

    pub(in crate::subscribers) fn poll(&mut self, cx: &Context<'_>) -> Poll<Read<T, E>> {
        let read = match self.catch_up() {
            Some(read) => read,
            None => ready!(self.mailbox.poll(cx)),
        };
        Poll::Ready(self.account_for(read))
    }

    #[track_caller]
    pub(super) fn wait(&mut self) -> Read<T, E> {
        let read = match self.catch_up() {
            Some(read) => read,
            None => self.mailbox.wait(mem::take(&mut self.was_behind)),
        };
        self.account_for(read)
    }

    /// Replaces every value that has been read. It may block, so hold none.
    #[inline(never)]
    pub(in crate::subscribers) fn ask_ahead(&mut self) {
        self.mailbox.upstream.request(Demand::max(mem::take(&mut self.owed)));
    }

    /// The next of what has been taken from the mailbox, or else of all that is there.
    fn take(&mut self) -> Option<Read<T, E>> {
        let taken = self.taken.get_mut();
        taken.take().or_else(|| {
            self.mailbox.swap(taken);
            self.was_behind |= taken.values.len() > 1;
            taken.take()
        })
    }

    /// Makes as few of the requests that were put off as it takes to have something to read.
    /// After `None`, the reader may wait.
    fn catch_up(&mut self) -> Option<Read<T, E>> {
        let mut read = self.take();
        if read.is_none() && self.owed > 0 && self.timing == RequestTiming::Late {
            // One first: a source that works on this thread returns only when it has met them all.
            self.owed -= 1;
            self.mailbox.upstream.request(Demand::ONE);
            read = self.take();
        }
        if read.is_none() {
            self.ask_ahead();
            self.learn_timing();
        }
        read
    }

    /// The answer can change, since parts of a pipeline are subscribed to late.
    fn learn_timing(&mut self) {
        if self.timing != RequestTiming::Early && !self.prefetch.is_unlimited() {
            self.timing = self.timing.max(self.mailbox.upstream.request_timing());
        }
        self.most_owed = match self.timing {
            RequestTiming::Late => usize::MAX,
            RequestTiming::Any if self.prefetch >= BATCHED => self.prefetch.count() / 2 - 1,
            _ => 0,
        };
    }

    fn account_for(&mut self, read: Read<T, E>) -> Read<T, E> {
        if let Read::Value(_) = read {
            self.note_read();
        }
        read
    }

    #[inline]
    fn note_read(&mut self) {
        self.owed += usize::from(!self.prefetch.is_unlimited());
        if self.owed > self.most_owed {
            self.ask_ahead();
        }
    }
}

impl<T, E> Drop for Subscribed<T, E> {
    fn drop(&mut self) {
        self.mailbox.upstream.cancel();
    }
}

struct Writer<T, E> {
    mailbox: Arc<Mailbox<Unread<T, E>>>,
    /// Values that have yet to be posted. After a panic, they go with the end.
    batch: Queue<T>,
    has_ended: bool,
}

impl<T, E> Writer<T, E> {
    fn end(&mut self, end: Result<Completion<E>, Abandonment>) {
        self.has_ended = true;
        self.mailbox.upstream.release();
        self.mailbox.post(|unread| {
            unread.values.append(&mut self.batch);
            unread.end = Some(end);
        });
    }
}

impl<T: Send + 'static, E: Send + 'static> Subscriber for Writer<T, E> {
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.mailbox.upstream.attach(&subscription);
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        self.mailbox.post(|unread| unread.values.push_back(input));
        Demand::NONE
    }

    const IS_SOLE_READER: bool = true;

    #[inline]
    fn receive_batch(this: &mut Self, next: impl FnMut() -> Option<T>) -> Demand {
        iter::from_fn(next).for_each(|input| this.batch.push_back(input));
        if !this.batch.is_empty() {
            this.mailbox.post(|unread| unread.values.append(&mut this.batch));
            this.batch.trim();
        }
        Demand::NONE
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        self.end(Ok(completion));
    }
}

impl<T, E> Drop for Writer<T, E> {
    fn drop(&mut self) {
        if !self.has_ended && !self.mailbox.upstream.is_cancelled() {
            self.end(Err(Abandonment::here()));
        }
    }
}
