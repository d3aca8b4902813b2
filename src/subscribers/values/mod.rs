mod pulled;
mod read;
mod subscribed;

use std::iter::FusedIterator;
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};

use self::pulled::{Pulled, Puller};
pub(super) use self::read::Read;
pub(super) use self::subscribed::Subscribed;
use crate::primitives::fairness::TURN;
use crate::protocol::InPlace;
use crate::protocol::watch::Uncounted;
use crate::sync::Mutex;
use crate::{Demand, Never, Publisher};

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
    reader: Reader<T, E>,
    has_ended: bool,
    /// How many polls in a row have been ready.
    streak: usize,
}

debug_fields!(Values<T, E> { has_ended: bool });

enum Reader<T, E> {
    /// The lock only makes it `Sync`.
    InPlace(Mutex<Box<dyn Pulled<T, E>>>),
    Subscribed(Subscribed<T, E>),
}

impl<T: Send + 'static, E: Send + 'static> Values<T, E> {
    pub(super) fn new<P: Publisher<Output = T, Failure = E>>(
        publisher: P,
        prefetch: Demand,
    ) -> Self {
        let least = if prefetch.is_unlimited() { InPlace::UNLIMITED } else { InPlace::TO_THE_END };
        let reader = if const { P::MAY_BE_IN_PLACE } && P::in_place(&publisher).suits(least) {
            compiled_if!(P::MAY_BE_IN_PLACE, {
                let puller = Puller::new(P::into_pull(publisher, Uncounted), prefetch);
                Reader::InPlace(Mutex::new(Box::new(puller)))
            })
        } else {
            Reader::Subscribed(Subscribed::new(publisher, prefetch))
        };
        Self { reader, has_ended: false, streak: 0 }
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

    /// The next value, if it takes no lock to get it.
    #[inline]
    fn next_in_hand(&mut self) -> Option<T> {
        match &mut self.reader {
            Reader::InPlace(pulled) => pulled.get_mut().next(),
            Reader::Subscribed(subscribed) => subscribed.next_in_hand(),
        }
    }

    /// Out of line, so that the rest of `poll_next` inlines into the reader's loop.
    #[inline(never)]
    fn poll_rest(&mut self, cx: &Context<'_>) -> Poll<Option<Result<T, E>>> {
        if self.has_ended {
            return Poll::Ready(None);
        }
        let streak = mem::take(&mut self.streak);
        if streak == TURN {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        let read = match &mut self.reader {
            Reader::InPlace(pulled) => pulled.get_mut().end(),
            Reader::Subscribed(subscribed) => ready!(subscribed.poll(cx)),
        };
        self.streak = streak + 1;
        Poll::Ready(self.item(read))
    }

    #[track_caller]
    fn item(&mut self, read: Read<T, E>) -> Option<Result<T, E>> {
        self.has_ended = !matches!(read, Read::Value(_));
        read.into_item()
    }
}

impl<T, E> Stream for Values<T, E> {
    type Item = Result<T, E>;

    #[inline]
    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<T, E>>> {
        if self.streak < TURN
            && let Some(value) = self.next_in_hand()
        {
            self.streak += 1;
            return Poll::Ready(Some(Ok(value)));
        }
        self.poll_rest(cx)
    }
}

impl<T, E> FusedStream for Values<T, E> {
    fn is_terminated(&self) -> bool {
        self.has_ended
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
        if let Some(value) = values.next_in_hand() {
            return Some(Ok(value));
        }
        let read = match &mut values.reader {
            Reader::InPlace(pulled) => pulled.get_mut().end(),
            Reader::Subscribed(subscribed) => subscribed.wait(),
        };
        values.item(read)
    }
}

impl<T, E> FusedIterator for BlockingIter<T, E> {}
