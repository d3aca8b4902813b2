use std::pin::Pin;
use std::task::{Context, Poll};

use futures_core::Stream;

use super::disposal::dispose;
use super::placement::{Placement, Shape};
use crate::primitives::task::{Disposal, Polled, Source};
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::{Never, Pacing, Publisher, Subscriber};

/// Sends the items of a stream, as they are demanded. A cancel drops the stream.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::from_stream;
///
/// let stream = (1..).publisher().values(Demand::max(1));
/// assert_eq!(from_stream(stream).prefix(2).all_values().wait(), Ok(vec![Ok(1), Ok(2)]));
/// ```
///
/// # Where it runs
///
/// Items that are ready are delivered by the thread that requests them. After a wake, and after
/// every 1,024 items in a row, the stream goes on [where a future
/// would](crate::publishers::from_future#where-it-runs). An endless one therefore never keeps the subscribing
/// thread, or an executor's, to itself.
///
/// # Demand
///
/// The stream is polled only while there is demand, or once its `size_hint` says that only its end
/// is left.
#[doc(alias = "fromAsyncIterable", alias = "AsyncSequence")]
#[track_caller]
pub fn from_stream<St: Stream>(stream: St) -> FromStream<St> {
    FromStream { stream, placement: Placement::here(), site: site!("from_stream", Source) }
}

/// [`from_stream`] for a stream of `Result`s. The first `Err` is the failure, and drops the stream.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::try_from_stream;
///
/// let stream = Err::<u8, _>("offline").publisher().values(Demand::max(1));
/// assert_eq!(try_from_stream(stream).all_values().wait(), Err("offline"));
/// ```
///
/// # Demand
///
/// As for [`from_stream`].
#[doc(alias = "from_try_stream")]
#[track_caller]
pub fn try_from_stream<St, T, E>(stream: St) -> TryFromStream<St>
where
    St: Stream<Item = Result<T, E>>,
{
    TryFromStream { stream, placement: Placement::here(), site: site!("try_from_stream", Source) }
}

polled_publisher! {
    "from_stream", FromStream<St> where [Stream<Item: Send + 'static>] -> (St::Item, Never),
    stream: Stream as Items, Ok
}

polled_publisher! {
    "try_from_stream", TryFromStream<St, T, E> where [Stream<Item = Result<T, E>>] -> (T, E),
    stream: Stream as Items, |result| result
}

struct Items<St, T, K> {
    stream: Pin<Box<St>>,
    split: K,
    /// An item that came with no demand, because the `size_hint` was wrong.
    early: Option<T>,
}

impl<St: Stream, T, E, K: Fn(St::Item) -> Result<T, E>> Items<St, T, K> {
    fn new(stream: St, split: K) -> Self {
        Self { stream: Box::pin(stream), split, early: None }
    }
}

impl<St, T, E, K> Source for Items<St, T, K>
where
    St: Stream + Send + 'static,
    T: Send + 'static,
    E: Send + 'static,
    K: Fn(St::Item) -> Result<T, E> + Send + 'static,
{
    type Output = T;
    type Failure = E;

    const DISPOSAL: Option<Disposal> = Some(dispose);

    #[inline]
    fn poll(&mut self, cx: &mut Context<'_>, has_demand: bool) -> Polled<T, E> {
        // Having no item left is not having ended: a stream that is pending for ever says that too.
        if !has_demand && (self.early.is_some() || self.stream.size_hint().1 != Some(0)) {
            return Polled::NeedsDemand;
        }
        if let Some(value) = self.early.take() {
            return Polled::Value(value);
        }
        let Poll::Ready(item) = self.stream.as_mut().poll_next(cx) else { return Polled::Pending };
        match item.map(&self.split) {
            None => Polled::End(End::Finished),
            Some(Err(failure)) => Polled::End(End::Failure(failure)),
            Some(Ok(value)) if has_demand => Polled::Value(value),
            Some(Ok(value)) => {
                self.early = Some(value);
                Polled::NeedsDemand
            }
        }
    }
}
