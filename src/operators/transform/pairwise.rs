use crate::Publisher;
use crate::operators::step::{Step, step_operator};
use crate::protocol::watch::Site;

/// The publisher of [`pairwise`](super::TransformExt::pairwise).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Pairwise<P: Publisher> {
    upstream: P,
    step: Previous<P::Output>,
    site: Site,
}

debug_fields!(Pairwise<P: Publisher> { upstream: P });

impl<P: Publisher> Pairwise<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: Previous(None), site: site!("pairwise", Combines) }
    }
}

impl<P: Publisher<Output: Clone>> Publisher for Pairwise<P> {
    type Output = (P::Output, P::Output);
    type Failure = P::Failure;

    step_operator!(P, located);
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
