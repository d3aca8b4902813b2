use crate::Publisher;
use crate::operators::gate::{Gate, Verdict, gate_operator};
use crate::protocol::watch::Site;

/// The publisher of [`prefix_through`](super::FilterExt::prefix_through).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct PrefixThrough<P, F> {
    upstream: P,
    gate: Through<F>,
    site: Site,
}

debug_fields!(PrefixThrough<P, F> { upstream: P });

impl<P, F> PrefixThrough<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self {
            upstream,
            gate: Through { predicate, has_matched: false },
            site: site!("prefix_through", Thins),
        }
    }
}

impl<P, F> Publisher for PrefixThrough<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

#[derive(Clone)]
struct Through<F> {
    predicate: F,
    has_matched: bool,
}

impl<T, E, F: FnMut(&T) -> bool> Gate<T, E> for Through<F> {
    type Output = T;

    #[inline]
    fn is_shut(&self) -> bool {
        self.has_matched
    }

    #[inline]
    fn judge(&mut self, value: T) -> Verdict<T, E> {
        self.has_matched = (self.predicate)(&value);
        if self.has_matched { Verdict::Last(value) } else { Verdict::Pass(value) }
    }
}
