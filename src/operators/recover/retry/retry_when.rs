use crate::operators::{FilterExt, RecoverExt};
use crate::protocol::watch::{Site, Tally, Unlisted};
use crate::protocol::{End, Pull};
use crate::publishers::relay::{self, Continuation, Legs, Route};
use crate::{Completion, Either, Publisher, Subscriber};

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
        relay::launch(subscriber, |next| Triggered::new(self).hand_over(End::Finished, next));
    }

    inherit_in_place!(TO_THE_END; upstream: P; Q);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let mut route = Triggered::new(this);
        let legs = tally.share();
        tally.count(Legs::new(move |end| match route.next(end)? {
            Either::Left(attempt) => Ok(Either::Left(pull_of!(legs, attempt))),
            Either::Right(wait) => {
                Ok(Either::Right(pull_of!(legs, Unlisted(wait.compact_map(|_| None)))))
            }
        }))
    }
}

struct Triggered<P, F> {
    upstream: P,
    trigger: F,
    failures: usize,
    /// Whether no attempt is running.
    is_waiting: bool,
}

impl<P, F, Q> Triggered<P, F>
where
    P: Publisher + Clone,
    F: FnMut(&P::Failure, usize) -> Q,
    Q: Publisher<Failure = P::Failure>,
{
    fn new(RetryWhen { upstream, trigger, .. }: RetryWhen<P, F>) -> Self {
        Self { upstream, trigger, failures: 0, is_waiting: true }
    }

    /// An attempt, or a wait that finishes at the trigger's first value and fails if there is none.
    fn next(
        &mut self,
        end: Completion<P::Failure>,
    ) -> Next<P, impl Publisher<Failure = P::Failure> + use<P, F, Q>> {
        self.is_waiting = !self.is_waiting;
        match end {
            Completion::Failure(failure) if self.is_waiting => {
                self.failures = self.failures.saturating_add(1);
                let trigger = (self.trigger)(&failure, self.failures);
                Ok(Either::Right(trigger.prefix(1).fail_if_empty(|| failure)))
            }
            Completion::Finished if !self.is_waiting => Ok(Either::Left(self.upstream.clone())),
            end => Err(end),
        }
    }
}

type Next<P, W> = Result<Either<P, W>, Completion<<P as Publisher>::Failure>>;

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
        let end = match end {
            End::Finished => Completion::Finished,
            End::Failure(failure) => Completion::Failure(failure),
            End::Abandoned => return next.end(end),
        };
        match self.next(end) {
            Ok(Either::Left(attempt)) => next.run(attempt, self),
            Ok(Either::Right(wait)) => next.drain(wait, self),
            Err(end) => next.end(end.into()),
        }
    }
}
