use std::marker::PhantomData;

use crate::operators::step::{Step, step_operator};
use crate::{Never, Publisher};

/// The publisher of [`set_failure_type`](super::TransformExt::set_failure_type).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SetFailureType<P, E> {
    upstream: P,
    step: Widen<E>,
}

debug_fields!(SetFailureType<P, E> { upstream: P });

impl<P, E> SetFailureType<P, E> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: Widen(PhantomData) }
    }
}

impl<P: Clone, E> Clone for SetFailureType<P, E> {
    fn clone(&self) -> Self {
        Self::new(self.upstream.clone())
    }
}

impl<P: Publisher<Failure = Never>, E: Send + 'static> Publisher for SetFailureType<P, E> {
    type Output = P::Output;
    type Failure = E;

    step_operator!(P);
}

struct Widen<E>(PhantomData<fn() -> E>);

impl<T, E> Step<T, Never> for Widen<E> {
    type Output = T;
    type Failure = E;

    const MAY_DROP: bool = false;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        Some(value)
    }

    fn failure(&mut self, failure: Never) -> E {
        match failure {}
    }
}
