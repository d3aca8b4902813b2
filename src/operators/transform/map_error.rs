use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`map_error`](super::TransformExt::map_error).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MapError<P, F> {
    upstream: P,
    step: Convert<F>,
}

debug_fields!(MapError<P, F> { upstream: P });

impl<P, F> MapError<P, F> {
    pub(super) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, step: Convert(Some(transform)) }
    }
}

impl<P, F, E> Publisher for MapError<P, F>
where
    P: Publisher,
    F: FnOnce(P::Failure) -> E + Send + 'static,
    E: Send + 'static,
{
    type Output = P::Output;
    type Failure = E;

    step_operator!(P);
}

#[derive(Clone)]
struct Convert<F>(Option<F>);

impl<T, E, X, F: FnOnce(E) -> X> Step<T, E> for Convert<F> {
    type Output = T;
    type Failure = X;

    const MAY_DROP: bool = false;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        Some(value)
    }

    fn failure(&mut self, failure: E) -> X {
        self.0.take().expect("a stream fails at most once")(failure)
    }
}
