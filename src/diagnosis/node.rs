use std::panic::Location;

use super::{Loss, State};
use crate::Demand;
use crate::protocol::watch::Record;

/// A source, an operator or a subscriber in a [`Snapshot`](super::Snapshot).
///
/// Its books balance. Each value that an operator has [`received`](Self::received) is
/// [`held`](Self::held), [`dropped`](Self::dropped), [`discarded`](Self::discarded) or
/// [`thinned`](Self::thinned), or else it has gone on: [`combined`](Self::combined) if the operator
/// makes other values of it, and [`delivered`](Self::delivered) if it does not.
///
/// ```
/// use penstock::diagnosis::{Loss, State};
/// use penstock::operators::{Prefetch, WhenFull};
/// use penstock::prelude::*;
/// use penstock::testing::TestSubscriber;
///
/// let buffered = (0..10).publisher().buffer(3, Prefetch::Unlimited, WhenFull::DropOldest);
/// let (pipeline, diagnosis) = buffered.diagnose();
/// let _reader = TestSubscriber::attach(pipeline, Demand::max(2));
///
/// let snapshot = diagnosis.snapshot();
/// let buffer = snapshot.nodes().find(|node| node.name() == "buffer").unwrap();
/// assert_eq!((buffer.state(), buffer.demand()), (State::Live, Demand::NONE));
/// assert_eq!((buffer.received(), buffer.delivered(), buffer.held()), (10, 2, 3));
/// assert_eq!(buffer.dropped_for(Loss::Overflow), 5);
/// assert_eq!(buffer.inputs().next().unwrap().state(), State::Finished);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Node<'a>(pub(super) &'a Record);

impl<'a> Node<'a> {
    /// The method or function that built it, or the name of its type. A root is `"subscriber"`.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.0.site.name()
    }

    /// Where it was built. For a subscriber, that is the call of `diagnose`.
    ///
    /// A publisher type of your own has the place where it calls [`launch`](crate::machine::launch),
    /// or none.
    #[must_use]
    pub fn location(self) -> Option<&'static Location<'static>> {
        self.0.site.location
    }

    /// Whether it has ended, and how. Of several subscriptions, it tells of the last.
    #[must_use]
    pub fn state(self) -> State {
        self.0.state
    }

    /// How many subscriptions its counts add up. Those from one place that have ended share a node.
    #[must_use]
    pub fn subscriptions(self) -> usize {
        self.0.subscriptions
    }

    /// What it has been asked for and has not yet delivered. For a subscriber, what it is waiting for.
    #[must_use]
    pub fn demand(self) -> Demand {
        self.0.demand
    }

    /// How many values its inputs have delivered, leaving out those that are shared.
    #[must_use]
    pub fn received(self) -> usize {
        self.0.received
    }

    /// How many values it has sent. For a subscriber, how many it was sent.
    #[must_use]
    pub fn delivered(self) -> usize {
        self.0.delivered
    }

    /// How many values are waiting in it. A batch that is complete counts as one.
    #[must_use]
    pub fn held(self) -> usize {
        self.0.held
    }

    /// How many values it has left out by design, as `filter` and `debounce` do.
    #[must_use]
    pub fn thinned(self) -> usize {
        self.0.thinned
    }

    /// How many values it has made others of, as `zip`, `collect_count` and `flat_map` do.
    #[must_use]
    pub fn combined(self) -> usize {
        self.0.combined
    }

    /// How many values it held when it was cancelled, other than by a failure.
    #[must_use]
    pub fn discarded(self) -> usize {
        self.0.discarded
    }

    /// How many values were lost here.
    #[must_use]
    pub fn dropped(self) -> usize {
        self.0.own_dropped()
    }

    /// How many values were lost here for one reason.
    #[must_use]
    pub fn dropped_for(self, loss: Loss) -> usize {
        self.0.dropped[loss as usize]
    }

    /// Whether the snapshot's [`stall`](super::Snapshot::stall) is about this node.
    #[must_use]
    pub fn is_culprit(self) -> bool {
        self.0.is_culprit
    }

    /// What it subscribes to. A shared upstream is listed only under the first node that reaches it.
    pub fn inputs(self) -> impl Iterator<Item = Node<'a>> {
        self.0.inputs.iter().map(Node)
    }
}
