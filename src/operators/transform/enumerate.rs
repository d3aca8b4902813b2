use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`enumerate`](super::TransformExt::enumerate).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Enumerate<P> {
    upstream: P,
    step: Index,
}

impl<P> Enumerate<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: Index(0) }
    }
}

impl<P: Publisher> Publisher for Enumerate<P> {
    type Output = (usize, P::Output);
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone, Debug)]
struct Index(usize);

impl<T, E> Step<T, E> for Index {
    type Output = (usize, T);
    type Failure = E;

    const MAY_DROP: bool = false;

    #[inline]
    fn value(&mut self, value: T) -> Option<(usize, T)> {
        let index = self.0;
        self.0 += 1;
        Some((index, value))
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
