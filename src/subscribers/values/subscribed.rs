//! Reads a pipeline through a subscription, whose values wait in a mailbox.

use std::mem;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use super::Read;
use crate::primitives::Queue;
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
}

type Unread<T, E> = Queue<Read<T, E>>;

impl<T, E> Contents for Unread<T, E> {
    type Item = Read<T, E>;

    fn take(&mut self) -> Option<Read<T, E>> {
        self.pop_front()
    }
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
        let mut this = Self { mailbox: mailbox.clone(), taken, prefetch, timing, owed: 0 };
        mailbox.upstream.hint(Hint::READS_TO_END);
        publisher.subscribe(Writer { mailbox, has_ended: false });
        this.learn_timing();
        this
    }
}

impl<T, E> Subscribed<T, E> {
    #[inline]
    pub(in crate::subscribers) fn poll(&mut self, cx: &Context<'_>) -> Poll<Read<T, E>> {
        let read = match self.taken.get_mut().pop_front().or_else(|| self.catch_up()) {
            Some(read) => read,
            None => ready!(self.mailbox.poll(cx)),
        };
        Poll::Ready(self.account_for(read))
    }

    #[inline]
    #[track_caller]
    pub(super) fn wait(&mut self) -> Read<T, E> {
        let read = match self.taken.get_mut().pop_front().or_else(|| self.catch_up()) {
            Some(read) => read,
            None => self.mailbox.wait(),
        };
        self.account_for(read)
    }

    /// Replaces every value that has been read. It may block, so hold none.
    pub(in crate::subscribers) fn ask_ahead(&mut self) {
        self.mailbox.upstream.request(Demand::max(mem::take(&mut self.owed)));
    }

    /// Takes all that is in the mailbox, and returns the first of it.
    fn take(&mut self) -> Option<Read<T, E>> {
        self.mailbox.swap(self.taken.get_mut());
        self.taken.get_mut().pop_front()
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
    }

    #[inline]
    fn account_for(&mut self, read: Read<T, E>) -> Read<T, E> {
        self.owed += usize::from(matches!(read, Read::Value(_)) && !self.prefetch.is_unlimited());
        let batch = match self.timing {
            RequestTiming::Late => usize::MAX,
            RequestTiming::Any => {
                if self.prefetch < BATCHED {
                    1
                } else {
                    self.prefetch.count() / 2
                }
            }
            RequestTiming::Early => 1,
        };
        if self.owed >= batch {
            self.ask_ahead();
        }
        read
    }
}

impl<T, E> Drop for Subscribed<T, E> {
    fn drop(&mut self) {
        self.mailbox.upstream.cancel();
    }
}

struct Writer<T, E> {
    mailbox: Arc<Mailbox<Unread<T, E>>>,
    has_ended: bool,
}

impl<T, E> Writer<T, E> {
    fn end(&mut self, end: Read<T, E>) {
        self.has_ended = true;
        self.mailbox.upstream.release();
        self.mailbox.post(|unread| unread.push_back(end));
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
        self.mailbox.post(|unread| unread.push_back(Read::Value(input)));
        Demand::NONE
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        self.end(Read::Completion(completion));
    }
}

impl<T, E> Drop for Writer<T, E> {
    fn drop(&mut self) {
        if !self.has_ended && !self.mailbox.upstream.is_cancelled() {
            self.end(Read::Abandoned(Abandonment::here()));
        }
    }
}
