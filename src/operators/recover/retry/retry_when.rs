use crate::operators::{FilterExt, RecoverExt};
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::publishers::relay::{self, Continuation, Route};
use crate::{Publisher, Subscriber};

/// The publisher of [`retry_when`](super::RetryExt::retry_when).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct RetryWhen<P, F> {
    upstream: P,
    trigger: F,
    site: Site,
}

debug_fields!(RetryWhen<P, F> { upstream: P });

impl<P, F> RetryWhen<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, trigger: F) -> Self {
        Self { upstream, trigger, site: site!("retry_when", Thins) }
    }
}

impl<P, F, Q> Publisher for RetryWhen<P, F>
where
    P: Publisher + Clone,
    F: FnMut(&P::Failure, usize) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, trigger, .. } = self;
        let route = Triggered { upstream, trigger, failures: 0, is_waiting: false };
        relay::launch(subscriber, |next| next.run(route.upstream.clone(), route));
    }
}

struct Triggered<P, F> {
    upstream: P,
    trigger: F,
    failures: usize,
    is_waiting: bool,
}

impl<P, F, Q> Route<P::Output, P::Failure> for Triggered<P, F>
where
    P: Publisher + Clone,
    F: FnMut(&P::Failure, usize) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Failure = P::Failure;

    fn hand_over(
        mut self,
        end: End<P::Failure>,
        next: impl Continuation<P::Output, P::Failure, Self>,
    ) {
        match end {
            End::Failure(failure) if !self.is_waiting => {
                self.is_waiting = true;
                self.failures = self.failures.saturating_add(1);
                let trigger = (self.trigger)(&failure, self.failures);
                next.drain(go_ahead(trigger, failure), self);
            }
            End::Finished if self.is_waiting => {
                self.is_waiting = false;
                next.run(self.upstream.clone(), self);
            }
            end => next.end(end),
        }
    }
}

/// Finishes at the trigger's first value, and fails if there is none.
fn go_ahead<Q: Publisher>(trigger: Q, failure: Q::Failure) -> impl Publisher<Failure = Q::Failure> {
    trigger.prefix(1).fail_if_empty(|| failure)
}
