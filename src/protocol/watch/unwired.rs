//! The nodes of a sink that has the subscription of its source as its handle.
//!
//! No subscription passes their probes, so they have no wires. All want everything from the start. The
//! handle tells the node of the source of a cancel, and the others count as cancelled when that one is.

use super::{Flow, Site, State, Watch};
use crate::{AnyCancellable, Demand, Publisher, Subscriber};

/// Such a node, on its way to the operator that counts in it.
///
/// It is `pub` because a hidden item of `Publisher` names it. No path exports it.
#[derive(Debug)]
pub struct Unwired {
    watch: Watch,
    /// A source's second handle.
    spare: Option<Watch>,
}

impl Unwired {
    #[inline(always)]
    fn new(parent: &Watch, site: Site) -> Self {
        let (watch, spare) = if site.kind.flow == Flow::Source {
            let [watch, spare] = parent.add_input(site);
            (watch, Some(spare))
        } else {
            let [watch] = parent.add_input(site);
            (watch, None)
        };
        watch.counts().start_with(Demand::UNLIMITED);
        Self { watch, spare }
    }

    #[inline(always)]
    fn nearest<P: Publisher>(parent: &Watch, input: &P) -> Self {
        Self::new(
            parent,
            P::nearest_site(input).expect("a source that returns a handle has a site"),
        )
    }

    /// The node to subscribe to `input` with.
    #[inline]
    pub(crate) fn of_input<P: Publisher>(&self, input: &P) -> Self {
        self.watch.counts().leave_end_to_input();
        Self::nearest(&self.watch, input)
    }

    #[inline]
    pub(crate) fn probe<S: Subscriber>(
        self,
        subscriber: S,
    ) -> impl Subscriber<Input = S::Input, Failure = S::Failure> + use<S> {
        self.watch.probe(subscriber)
    }

    /// For the handle, which has to call `note_cancel`.
    #[inline]
    pub(crate) fn share(&mut self) -> Watch {
        self.spare.take().unwrap_or_else(|| self.watch.clone())
    }
}

impl Watch {
    /// Stands for `subscribe_as_root`, for a publisher that `RETURNS_HANDLE`.
    #[inline]
    pub(crate) fn subscribe_for_handle<P: Publisher>(
        &self,
        publisher: P,
        subscriber: impl Subscriber<Input = P::Output, Failure = P::Failure>,
    ) -> AnyCancellable {
        if P::site_of(&publisher).is_some() {
            let node = Unwired::nearest(self, &publisher);
            P::watch_for_handle(publisher, subscriber, node)
        } else {
            let own = Unwired::new(self, self.0.site.of_subscriber());
            let node = own.of_input(&publisher);
            P::watch_for_handle(publisher, own.probe(subscriber), node)
        }
    }

    /// Its state, or the cancel that it has only its input to tell it of. It may take the node's lock.
    pub(super) fn shown_state(&self) -> State {
        let own = self.counts().state();
        let is_cancelled = |input: &Self| input.shown_state() == State::Cancelled;
        let follows = self.counts().leaves_end_to_input()
            && self.0.links.lock().inputs.first().is_some_and(is_cancelled);
        if follows { State::Cancelled } else { own }
    }
}
