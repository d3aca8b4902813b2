use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`map`](super::TransformExt::map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Map<P, F> {
    upstream: P,
    step: Transform<F>,
}

debug_fields!(Map<P, F> { upstream: P });

impl<P, F> Map<P, F> {
    pub(super) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, step: Transform(transform) }
    }
}

impl<P, F, U> Publisher for Map<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> U + Send + 'static,
    U: Send + 'static,
{
    type Output = U;
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone)]
struct Transform<F>(F);

impl<T, E, U, F: FnMut(T) -> U> Step<T, E> for Transform<F> {
    type Output = U;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<U> {
        Some((self.0)(value))
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
