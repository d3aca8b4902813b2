use std::time::Duration;

use super::RetryPolicy;
use crate::protocol::watch::Site;
use crate::protocol::{End, Scheduler};
use crate::publishers::relay::{self, Continuation, Route};
use crate::{Publisher, Subscriber};

/// The publisher of [`retry_with`](super::RetryExt::retry_with).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct RetryWith<P, R, C> {
    upstream: P,
    policy: R,
    scheduler: C,
    is_waiting: bool,
    /// When the latest attempt was started.
    started: Duration,
    site: Site,
}

impl<P, R, C> RetryWith<P, R, C> {
    #[track_caller]
    pub(super) fn new(upstream: P, policy: R, scheduler: C) -> Self {
        Self {
            upstream,
            policy,
            scheduler,
            is_waiting: false,
            started: Duration::ZERO,
            site: site!("retry_with", Queues),
        }
    }
}

impl<P, E, F, C> Publisher for RetryWith<P, RetryPolicy<E, F>, C>
where
    P: Publisher<Failure = E> + Clone,
    E: Send + 'static,
    F: FnMut(&E) -> bool + Send + 'static,
    C: Scheduler,
{
    type Output = P::Output;
    type Failure = E;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = E>>(mut self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.started = self.scheduler.now();
        relay::launch(subscriber, |next| next.run(self.upstream.clone(), self));
    }
}

impl<P, E, F, C> Route<P::Output, E> for RetryWith<P, RetryPolicy<E, F>, C>
where
    P: Publisher<Failure = E> + Clone,
    E: Send + 'static,
    F: FnMut(&E) -> bool + Send + 'static,
    C: Scheduler,
{
    type Failure = E;

    fn hand_over(mut self, end: End<E>, next: impl Continuation<P::Output, E, Self>) {
        if self.is_waiting {
            (self.is_waiting, self.started) = (false, self.scheduler.now());
            next.run(self.upstream.clone(), self);
        } else if let End::Failure(failure) = &end
            && let lasted = self.scheduler.now().saturating_sub(self.started)
            && let Some(delay) = self.policy.judge(failure, lasted)
        {
            self.is_waiting = true;
            next.wait(&self.scheduler.clone(), delay, self);
        } else {
            next.end(end);
        }
    }
}
