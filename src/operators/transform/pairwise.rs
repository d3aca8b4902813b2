use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`pairwise`](super::TransformExt::pairwise).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Pairwise<P: Publisher> {
    upstream: P,
    step: Previous<P::Output>,
}

debug_fields!(Pairwise<P: Publisher> { upstream: P });

impl<P: Publisher> Pairwise<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: Previous(None) }
    }
}

impl<P: Publisher<Output: Clone>> Publisher for Pairwise<P> {
    type Output = (P::Output, P::Output);
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone)]
struct Previous<T>(Option<T>);

impl<T: Clone, E> Step<T, E> for Previous<T> {
    type Output = (T, T);
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<(T, T)> {
        self.0.replace(value.clone()).map(|previous| (previous, value))
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
