use std::time::Duration;

use super::watchdog::{self, Response};
use crate::protocol::watch::Site;
use crate::protocol::{End, Scheduler, Signal};
use crate::{Never, Publisher, Subscriber};

/// The failure of [`timeout`](crate::operators::TimeExt::timeout).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum TimeoutError<E = Never> {
    /// A value was asked for and did not come in time.
    #[error("timed out waiting for a value")]
    Elapsed,
    /// The upstream failed first.
    #[error(transparent)]
    Upstream(E),
}

/// The publisher of [`timeout`](super::TimeExt::timeout).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Timeout<P, C> {
    pub(super) upstream: P,
    pub(super) limit: Duration,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(Timeout<P, C> { upstream: P, limit: Duration });

impl<P: Publisher, C: Scheduler> Publisher for Timeout<P, C> {
    type Output = P::Output;
    type Failure = TimeoutError<P::Failure>;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = Self::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        watchdog::subscribe(self.upstream, self.limit, self.scheduler, Elapse, subscriber);
    }
}

struct Elapse;

impl<T, E: Send + 'static> Response<T, E> for Elapse {
    type Failure = TimeoutError<E>;

    fn upstream_failure(failure: E) -> TimeoutError<E> {
        TimeoutError::Upstream(failure)
    }

    fn respond(&mut self) -> Signal<T, TimeoutError<E>> {
        Signal::End(End::Failure(TimeoutError::Elapsed))
    }
}

/// The publisher of [`timeout_with`](super::TimeExt::timeout_with).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TimeoutWith<P, C, F> {
    pub(super) upstream: P,
    pub(super) limit: Duration,
    pub(super) scheduler: C,
    pub(super) make_error: F,
    pub(super) site: Site,
}

debug_fields!(TimeoutWith<P, C, F> { upstream: P, limit: Duration });

impl<P, C, F> Publisher for TimeoutWith<P, C, F>
where
    P: Publisher,
    C: Scheduler,
    F: FnOnce() -> P::Failure + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let response = FailWith(Some(self.make_error));
        watchdog::subscribe(self.upstream, self.limit, self.scheduler, response, subscriber);
    }
}

struct FailWith<F>(Option<F>);

impl<T, E: Send + 'static, F: FnOnce() -> E + Send + 'static> Response<T, E> for FailWith<F> {
    type Failure = E;

    fn upstream_failure(failure: E) -> E {
        failure
    }

    fn respond(&mut self) -> Signal<T, E> {
        let make_error = self.0.take().expect("the first response ends the stream");
        Signal::End(End::Failure(make_error()))
    }
}

/// The publisher of [`timeout_finish`](super::TimeExt::timeout_finish).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TimeoutFinish<P, C> {
    pub(super) upstream: P,
    pub(super) limit: Duration,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(TimeoutFinish<P, C> { upstream: P, limit: Duration });

impl<P: Publisher, C: Scheduler> Publisher for TimeoutFinish<P, C> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        watchdog::subscribe(self.upstream, self.limit, self.scheduler, Finish, subscriber);
    }
}

struct Finish;

impl<T, E: Send + 'static> Response<T, E> for Finish {
    type Failure = E;

    fn upstream_failure(failure: E) -> E {
        failure
    }

    fn respond(&mut self) -> Signal<T, E> {
        Signal::End(End::Finished)
    }
}
