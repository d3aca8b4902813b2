use std::marker::PhantomData;

use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`err_into`](super::TransformExt::err_into).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ErrInto<P, E> {
    upstream: P,
    step: Convert<E>,
}

debug_fields!(ErrInto<P, E> { upstream: P });

impl<P, E> ErrInto<P, E> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: Convert(PhantomData) }
    }
}

impl<P, E> Publisher for ErrInto<P, E>
where
    P: Publisher<Failure: Into<E>>,
    E: Send + 'static,
{
    type Output = P::Output;
    type Failure = E;

    step_operator!(P);
}

impl<P: Clone, E> Clone for ErrInto<P, E> {
    fn clone(&self) -> Self {
        Self::new(self.upstream.clone())
    }
}

struct Convert<X>(PhantomData<fn() -> X>);

impl<T, E: Into<X>, X> Step<T, E> for Convert<X> {
    type Output = T;
    type Failure = X;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        Some(value)
    }

    fn failure(&mut self, failure: E) -> X {
        failure.into()
    }
}
