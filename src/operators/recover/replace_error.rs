use super::Catch;
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::publishers::Ready;
use crate::{Never, Publisher, Subscriber};

/// The publisher of [`replace_error`](super::RecoverExt::replace_error).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ReplaceError<P, T> {
    upstream: P,
    substitute: T,
    site: Site,
}

impl<P, T> ReplaceError<P, T> {
    #[track_caller]
    pub(super) fn new(upstream: P, substitute: T) -> Self {
        Self { upstream, substitute, site: site!("replace_error", Queues) }
    }
}

impl<P: Publisher<Output = T>, T: Send + 'static> Publisher for ReplaceError<P, T> {
    type Output = T;
    type Failure = Never;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = T, Failure = Never>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        Catch::new(self.upstream, just(self.substitute)).subscribe(subscriber);
    }

    inherit_in_place!(SINGLE; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        Catch::into_pull(Catch::new(this.upstream, just(this.substitute)), tally)
    }
}

fn just<T, E>(substitute: T) -> impl FnOnce(E) -> Ready<T, Never> {
    |failure| {
        // First, or a panic in its destructor would leak the substitute.
        drop(failure);
        Ready(Some(Ok(substitute)))
    }
}
