use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`inspect`](super::DebugExt::inspect).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Inspect<P, F> {
    upstream: P,
    step: Look<F>,
}

debug_fields!(Inspect<P, F> { upstream: P });

impl<P, F> Inspect<P, F> {
    pub(super) fn new(upstream: P, look: F) -> Self {
        Self { upstream, step: Look(look) }
    }
}

impl<P: Publisher, F: FnMut(&P::Output) + Send + 'static> Publisher for Inspect<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone)]
struct Look<F>(F);

impl<T, E, F: FnMut(&T)> Step<T, E> for Look<F> {
    type Output = T;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        (self.0)(&value);
        Some(value)
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
