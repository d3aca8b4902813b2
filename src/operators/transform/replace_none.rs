use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`replace_none`](super::TransformExt::replace_none).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ReplaceNone<P, T> {
    upstream: P,
    step: Substitute<T>,
}

debug_fields!(ReplaceNone<P, T> { upstream: P });

impl<P, T> ReplaceNone<P, T> {
    pub(super) fn new(upstream: P, substitute: T) -> Self {
        Self { upstream, step: Substitute(substitute) }
    }
}

impl<P, T> Publisher for ReplaceNone<P, T>
where
    P: Publisher<Output = Option<T>>,
    T: Clone + Send + 'static,
{
    type Output = T;
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone)]
struct Substitute<T>(T);

impl<T: Clone, E> Step<Option<T>, E> for Substitute<T> {
    type Output = T;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: Option<T>) -> Option<T> {
        value.or_else(|| Some(self.0.clone()))
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
