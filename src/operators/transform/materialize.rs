use super::{Event, TransformExt};
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::publishers::Ready;
use crate::publishers::relay::{Next, Sequel, sequel_operator};
use crate::{Completion, Never, Publisher};

/// The publisher of [`materialize`](super::TransformExt::materialize).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Materialize<P> {
    upstream: P,
    site: Site,
}

impl<P> Materialize<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("materialize", Queues) }
    }
}

impl<P: Publisher> Publisher for Materialize<P> {
    type Output = Event<P::Output, P::Failure>;
    type Failure = Never;

    sequel_operator!(
        ALWAYS; |this| this.upstream.map(Event::Value),
        LastWord(|end: Completion<_>| Some(end.into()))
    );
}

/// The publisher of [`results`](super::TransformExt::results).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Results<P> {
    upstream: P,
    site: Site,
}

impl<P> Results<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("results", Queues) }
    }
}

impl<P: Publisher> Publisher for Results<P> {
    type Output = Result<P::Output, P::Failure>;
    type Failure = Never;

    sequel_operator!(
        SINGLE; |this| this.upstream.map(Ok),
        LastWord(|end: Completion<_>| end.into_result().err().map(Err))
    );
}

/// Sends the value that stands for the completion, if there is one, and finishes.
struct LastWord<T, E>(fn(Completion<E>) -> Option<T>);

impl<T: Send + 'static, E: 'static> Sequel<T, E> for LastWord<T, E> {
    type Publisher = Ready<T, Never>;

    #[inline]
    fn follow(self, end: End<E>, _has_sent: bool) -> Next<Self::Publisher> {
        let completion = match end {
            End::Finished => Completion::Finished,
            End::Failure(failure) => Completion::Failure(failure),
            End::Abandoned => return Err(End::Abandoned),
        };
        (self.0)(completion).map(|last| Ready(Some(Ok(last)))).ok_or(End::Finished)
    }
}
