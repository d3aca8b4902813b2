use crate::operators::TransformExt;
use crate::primitives::fork::{Branch, fork};
use crate::primitives::watch::Site;
use crate::{BoxPublisher, Never, Pacing, Publisher, Subscriber};

/// One half of a [`partition`](super::ShareExt::partition). Dropping it discards its values.
#[must_use = "a half that is dropped discards its values"]
pub struct Partition<T: 'static, E: 'static = Never> {
    branch: Branch<T, E>,
    pacing: Pacing,
    site: Site,
}

debug_fields!(Partition < T, E > {});

impl<T: Send, E: Clone + Send> Partition<T, E> {
    #[track_caller]
    pub(super) fn halves(
        upstream: impl Publisher<Output = T, Failure = E>,
        mut predicate: impl FnMut(&T) -> bool + Send + 'static,
    ) -> (Self, Self) {
        let (pacing, site) = (upstream.pacing(), site!("partition", Shares));
        let sorted = upstream.map(move |value| (usize::from(!predicate(&value)), value));
        fork(BoxPublisher::new(sorted)).map(|branch| Self { branch, pacing, site }).into()
    }
}

impl<T: Send, E: Clone + Send> Publisher for Partition<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.branch.subscribe(subscriber);
    }

    fn pacing(&self) -> Pacing {
        self.pacing
    }
}
