use std::iter::FusedIterator;
use std::mem;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};

use super::lost::Abandonment;
use super::mailbox::{Contents, Mailbox};
use crate::primitives::Queue;
use crate::protocol::RequestTiming;
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Hint, Never, Pacing, Publisher, Subscriber,
    Subscription,
};

/// How many values a stream gives in a row before it lets other tasks and timers run.
const STREAK: usize = 1024;

/// A running pipeline as a [`Stream`], made by [`values`](super::BridgeExt::values).
///
/// A failure is the last item. Dropping the stream cancels the pipeline. After 1,024 values in a
/// row it is pending once, so that a loop over it lets other tasks and timers run.
///
/// # Panics
///
/// If the pipeline was abandoned, reading past the values that it did send panics. Put
/// `fail_if_abandoned` before it to get a failure instead.
#[doc(alias = "AsyncPublisher", alias = "AsyncThrowingPublisher")]
#[must_use = "dropping this cancels the pipeline"]
pub struct Values<T, E = Never> {
    mailbox: Arc<Mailbox<Unread<T, E>>>,
    has_ended: bool,
    /// Whether a value is replaced as it is read. If not, that waits until there is nothing to
    /// read, because the request could block.
    asks_early: bool,
    /// How many values have been read and not yet replaced.
    owed: usize,
    /// How many polls in a row have been ready.
    streak: usize,
}

debug_fields!(Values<T, E> { has_ended: bool });

/// What the reader gets next.
pub(super) enum Read<T, E> {
    Value(T),
    Completion(Completion<E>),
    Abandoned(Abandonment),
}

impl<T, E> Read<T, E> {
    #[track_caller]
    fn into_item(self) -> Option<Result<T, E>> {
        match self {
            Self::Value(value) => Some(Ok(value)),
            Self::Completion(completion) => completion.into_result().err().map(Err),
            Self::Abandoned(abandonment) => abandonment.panic(),
        }
    }
}

type Unread<T, E> = Queue<Read<T, E>>;

impl<T, E> Contents for Unread<T, E> {
    type Item = Read<T, E>;

    fn take(&mut self) -> Option<Read<T, E>> {
        self.pop_front()
    }
}

impl<T: Send + 'static, E: Send + 'static> Values<T, E> {
    pub(super) fn new(
        publisher: impl Publisher<Output = T, Failure = E>,
        prefetch: Demand,
    ) -> Self {
        let mailbox = Arc::new(Mailbox::new(prefetch, Unread::new()));
        let asks_early = prefetch.is_unlimited() || publisher.pacing() != Pacing::Waits;
        let mut values =
            Self { mailbox: mailbox.clone(), has_ended: false, asks_early, owed: 0, streak: 0 };
        mailbox.upstream.hint(Hint::READS_TO_END);
        publisher.subscribe(Writer { mailbox, has_ended: false });
        values.learn_timing();
        values
    }
}

impl<T, E> Values<T, E> {
    /// Reads the rest by blocking, for code that is not async.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let mut values = Err::<u8, _>("offline").publisher().values(Demand::max(1)).blocking_iter();
    /// assert_eq!(values.next(), Some(Err("offline")));
    /// assert_eq!(values.next(), None);
    /// ```
    #[doc(alias = "toIterable", alias = "blockingIterable")]
    pub fn blocking_iter(self) -> BlockingIter<T, E> {
        BlockingIter(self)
    }

    /// Must not be called again once it has returned an end.
    pub(super) fn poll_read(&mut self, cx: &Context<'_>) -> Poll<Read<T, E>> {
        let read = match self.catch_up() {
            Some(read) => read,
            None => ready!(self.mailbox.poll(cx)),
        };
        Poll::Ready(self.account_for(read))
    }

    /// Replaces every value that has been read. It may block, so hold none.
    pub(super) fn ask_ahead(&mut self) {
        self.mailbox.upstream.request(Demand::max(mem::take(&mut self.owed)));
    }

    /// Makes as few of the requests that were put off as it takes to have something to read.
    /// After `None`, the reader may wait.
    fn catch_up(&mut self) -> Option<Read<T, E>> {
        if self.owed > 0 {
            // One first: a source that works on this thread returns only when it has met them all.
            let read = self.mailbox.take().or_else(|| {
                self.owed -= 1;
                self.mailbox.upstream.request(Demand::ONE);
                self.mailbox.take()
            });
            if read.is_some() {
                return read;
            }
            self.ask_ahead();
        }
        self.learn_timing();
        None
    }

    /// The answer can change, since parts of a pipeline are subscribed to late.
    fn learn_timing(&mut self) {
        if !self.asks_early {
            self.asks_early = self.mailbox.upstream.request_timing() != RequestTiming::Late;
        }
    }

    fn account_for(&mut self, read: Read<T, E>) -> Read<T, E> {
        match read {
            Read::Value(_) if self.asks_early => self.mailbox.upstream.request(Demand::ONE),
            Read::Value(_) => self.owed += 1,
            _ => self.has_ended = true,
        }
        read
    }
}

impl<T, E> Stream for Values<T, E> {
    type Item = Result<T, E>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<T, E>>> {
        if self.has_ended {
            return Poll::Ready(None);
        }
        let streak = mem::take(&mut self.streak);
        if streak == STREAK {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        let read = ready!(self.poll_read(cx));
        self.streak = streak + 1;
        Poll::Ready(read.into_item())
    }
}

impl<T, E> FusedStream for Values<T, E> {
    fn is_terminated(&self) -> bool {
        self.has_ended
    }
}

impl<T, E> Drop for Values<T, E> {
    fn drop(&mut self) {
        self.mailbox.upstream.cancel();
    }
}

/// A running pipeline as an [`Iterator`], made by [`Values::blocking_iter`].
///
/// A failure is the last item. Dropping the iterator cancels the pipeline.
///
/// # Panics
///
/// `next` panics if the pipeline was abandoned, or if it is known that only the waiting thread
/// could deliver the next value.
#[must_use = "dropping this cancels the pipeline"]
pub struct BlockingIter<T, E = Never>(Values<T, E>);

debug_fields!(BlockingIter < T, E > {});

impl<T, E> Iterator for BlockingIter<T, E> {
    type Item = Result<T, E>;

    #[track_caller]
    fn next(&mut self) -> Option<Result<T, E>> {
        let Self(values) = self;
        if values.has_ended {
            return None;
        }
        let read = match values.catch_up() {
            Some(read) => read,
            None => values.mailbox.wait(),
        };
        values.account_for(read).into_item()
    }
}

impl<T, E> FusedIterator for BlockingIter<T, E> {}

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

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.mailbox.upstream.attach(&subscription);
    }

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
