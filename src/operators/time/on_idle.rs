use std::time::Duration;

use super::watchdog::{self, Response};
use crate::protocol::watch::Site;
use crate::protocol::{Scheduler, Signal};
use crate::{Publisher, Subscriber};

/// The publisher of [`on_idle`](super::TimeExt::on_idle).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct OnIdle<P, C, F> {
    pub(super) upstream: P,
    pub(super) silence: Duration,
    pub(super) scheduler: C,
    pub(super) make_report: F,
    pub(super) site: Site,
}

debug_fields!(OnIdle<P, C, F> { upstream: P, silence: Duration });

impl<P, C, F> Publisher for OnIdle<P, C, F>
where
    P: Publisher,
    C: Scheduler,
    F: FnMut() -> P::Output + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let response = Report(self.make_report);
        watchdog::subscribe(self.upstream, self.silence, self.scheduler, response, subscriber);
    }
}

struct Report<F>(F);

impl<T, E: Send + 'static, F: FnMut() -> T + Send + 'static> Response<T, E> for Report<F> {
    type Failure = E;

    fn upstream_failure(failure: E) -> E {
        failure
    }

    fn respond(&mut self) -> Signal<T, E> {
        Signal::Value((self.0)())
    }
}
