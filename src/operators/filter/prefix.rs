use crate::operators::gate::{Gate, Verdict, gate_operator};
use crate::protocol::watch::Site;
use crate::{Demand, Publisher};

/// The publisher of [`prefix`](super::FilterExt::prefix).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Prefix<P> {
    upstream: P,
    gate: Countdown,
    site: Site,
}

impl<P> Prefix<P> {
    #[track_caller]
    pub(super) fn new(upstream: P, count: usize) -> Self {
        Self { upstream, gate: Countdown(count), site: site!("prefix", Thins) }
    }
}

impl<P: Publisher> Publisher for Prefix<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

#[derive(Clone, Debug)]
struct Countdown(usize);

impl<T, E> Gate<T, E> for Countdown {
    type Output = T;

    fn is_shut(&self) -> bool {
        self.0 == 0
    }

    fn capacity(&self) -> Demand {
        Demand::max(self.0)
    }

    #[inline]
    fn judge(&mut self, value: T) -> Verdict<T, E> {
        self.0 -= 1;
        if self.0 == 0 { Verdict::Last(value) } else { Verdict::Pass(value) }
    }
}
