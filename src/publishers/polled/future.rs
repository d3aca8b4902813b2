use std::pin::Pin;
use std::task::{Context, Poll};

use super::disposal::dispose;
use super::placement::{Placement, Shape};
use crate::primitives::task::{Disposal, Polled, Source};
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::{Never, Pacing, Publisher, Subscriber};

/// Sends the output of a future, and finishes.
///
/// The future starts at the subscription, and a cancel drops it. It can run only once: to `retry`,
/// make it inside a [`Deferred`](crate::publishers::Deferred).
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::from_future;
///
/// assert_eq!(from_future(async { 6 * 7 }).first_value().wait(), Ok(Some(42)));
/// ```
///
/// # Where it runs
///
/// It needs no executor. The subscribing thread makes the first poll, so a future that is ready
/// delivers before `subscribe` returns. After a wake, it is polled and its value delivered:
///
/// - with the `tokio` feature, on the runtime in which the publisher was made, or else subscribed
///   to. Every poll is in that runtime's context, so tokio's timers and sockets work;
/// - with the `web` feature, in a browser, on [`Browser`](crate::schedulers::Browser);
/// - otherwise on [`ThreadPool::global`](crate::schedulers::ThreadPool::global).
///
/// [`poll_on`](FromFuture::poll_on) names a scheduler instead. The waking thread does not poll,
/// since it may hold a lock that the future needs, or be a reactor that other work waits for.
///
/// # Demand
///
/// The future is polled with no demand, and its output is held until there is some.
#[doc(alias = "fromAsync", alias = "fromPromise", alias = "fromFuture")]
#[track_caller]
pub fn from_future<F: IntoFuture>(future: F) -> FromFuture<F::IntoFuture> {
    FromFuture {
        future: future.into_future(),
        placement: Placement::here(),
        site: site!("from_future", Source),
    }
}

/// [`from_future`] for a future of a `Result`. An `Err` is the failure, and needs no demand.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::try_from_future;
///
/// let reply = try_from_future(async { Err::<u8, _>("offline") });
/// assert_eq!(reply.first_value().wait(), Err("offline"));
/// ```
///
/// # Demand
///
/// As for [`from_future`].
#[doc(alias = "from_try_future")]
#[track_caller]
pub fn try_from_future<F, T, E>(future: F) -> TryFromFuture<F::IntoFuture>
where
    F: IntoFuture<Output = Result<T, E>>,
{
    TryFromFuture {
        future: future.into_future(),
        placement: Placement::here(),
        site: site!("try_from_future", Source),
    }
}

polled_publisher! {
    "from_future", FromFuture<F> where [Future<Output: Send + 'static>] -> (F::Output, Never),
    future: Future as Once, Ok
}

polled_publisher! {
    "try_from_future", TryFromFuture<F, T, E> where [Future<Output = Result<T, E>>] -> (T, E),
    future: Future as Once, |result| result
}

/// A future as a source of one value.
pub(crate) struct Once<F: Future, T, E> {
    /// Absent once it is ready.
    future: Option<Pin<Box<F>>>,
    split: fn(F::Output) -> Result<T, E>,
    value: Option<T>,
}

impl<F: Future, T, E> Once<F, T, E> {
    pub(crate) fn new(future: F, split: fn(F::Output) -> Result<T, E>) -> Self {
        Self { future: Some(Box::pin(future)), split, value: None }
    }
}

impl<F: Future + Send + 'static, T: Send + 'static, E: Send + 'static> Source for Once<F, T, E> {
    type Output = T;
    type Failure = E;

    const DISPOSAL: Option<Disposal> = Some(dispose);

    #[cfg(feature = "tokio")]
    fn is_spent(&self) -> bool {
        self.future.is_none() && self.value.is_none()
    }

    fn poll(&mut self, cx: &mut Context<'_>, has_demand: bool) -> Polled<T, E> {
        if let Some(future) = &mut self.future {
            let Poll::Ready(output) = future.as_mut().poll(cx) else { return Polled::Pending };
            self.future = None;
            match (self.split)(output) {
                Ok(value) => self.value = Some(value),
                Err(failure) => return Polled::End(End::Failure(failure)),
            }
        }
        if self.value.is_some() && !has_demand {
            return Polled::NeedsDemand;
        }
        self.value.take().map_or(Polled::End(End::Finished), Polled::Value)
    }
}
