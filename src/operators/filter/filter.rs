use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`filter`](super::FilterExt::filter).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Filter<P, F> {
    upstream: P,
    step: Keep<F>,
}

debug_fields!(Filter<P, F> { upstream: P });

impl<P, F> Filter<P, F> {
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, step: Keep(predicate) }
    }
}

impl<P, F> Publisher for Filter<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone)]
struct Keep<F>(F);

impl<T, E, F: FnMut(&T) -> bool> Step<T, E> for Keep<F> {
    type Output = T;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        (self.0)(&value).then_some(value)
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
