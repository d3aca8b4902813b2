use crate::operators::gate::{self, Gate, Verdict};
use crate::{Publisher, Subscriber};

/// The publisher of [`prefix`](super::FilterExt::prefix).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Prefix<P> {
    upstream: P,
    count: usize,
}

impl<P> Prefix<P> {
    pub(super) fn new(upstream: P, count: usize) -> Self {
        Self { upstream, count }
    }
}

impl<P: Publisher> Publisher for Prefix<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        gate::subscribe(self.upstream, Countdown(self.count), subscriber);
    }
}

struct Countdown(usize);

impl<T, E> Gate<T, E> for Countdown {
    type Output = T;

    fn is_shut(&self) -> bool {
        self.0 == 0
    }

    #[inline]
    fn judge(&mut self, value: T) -> Verdict<T, E> {
        self.0 -= 1;
        if self.0 == 0 { Verdict::Last(value) } else { Verdict::Pass(value) }
    }
}
