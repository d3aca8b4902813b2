use super::{Event, TransformExt};
use crate::operators::gate::{self, Gate, Verdict};
use crate::{Completion, Never, Publisher, Subscriber};

/// The publisher of [`dematerialize`](super::TransformExt::dematerialize).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Dematerialize<P> {
    upstream: P,
}

impl<P> Dematerialize<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream }
    }
}

impl<P, T, E> Publisher for Dematerialize<P>
where
    P: Publisher<Output = Event<T, E>, Failure = Never>,
    T: Send + 'static,
    E: Send + 'static,
{
    type Output = T;
    type Failure = E;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        gate::subscribe(self.upstream.set_failure_type(), Enact, subscriber);
    }
}

struct Enact;

impl<T, E> Gate<Event<T, E>, E> for Enact {
    type Output = T;

    #[inline]
    fn judge(&mut self, event: Event<T, E>) -> Verdict<T, E> {
        match event {
            Event::Value(value) => Verdict::Pass(value),
            Event::Finished => Verdict::Stop(Completion::Finished),
            Event::Failure(failure) => Verdict::Stop(Completion::Failure(failure)),
        }
    }
}
