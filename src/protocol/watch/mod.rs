//! The live tree behind a diagnosis.
//!
//! A diagnosed pipeline is subscribed to through `Publisher::subscribe_watched`, which gives each
//! operator a node, and puts a probe in front of its subscriber. The core that runs the operator
//! finds the node with `Subscriber::watch_of`, and subscribes to its inputs in the same way. What is
//! read in place is counted by a [`Tally`]. A pipeline that is not diagnosed has neither, so its
//! values meet none of this.
//!
//! A node owns the nodes of its inputs, and nothing of the pipeline. Locks are taken from a node
//! towards its inputs, and never on the way into a junction, through which a tree may reach itself.

mod broadcasts;
mod counter;
mod counts;
mod detour;
mod gauge;
mod halt;
mod lease;
mod links;
mod probe;
mod promised;
mod pulls;
mod record;
mod route;
mod site;
mod survey;
mod tally;
mod unwired;
#[cfg(feature = "tracing")]
mod warning;

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

pub(crate) use self::broadcasts::Broadcasts;
use self::counts::{Counts, Progress};
pub use self::counts::{Loss, State};
pub(crate) use self::detour::Detour;
pub(crate) use self::gauge::{Due, Gauge, Reading, Wait};
use self::links::Links;
use self::probe::Probe;
pub(crate) use self::record::Record;
pub(crate) use self::route::{Internal, Junction, Trail, Unlisted};
pub use self::site::Site;
pub(crate) use self::site::{Flow, Kind};
pub(crate) use self::tally::{Tally, Uncounted};
pub use self::unwired::Unwired;
#[cfg(feature = "tracing")]
pub(crate) use self::warning::FirstLoss;
use crate::protocol::BoxSubscriber;
use crate::sync::{LeanArc, Ordering, SpinLock};
use crate::{Publisher, Subscriber};

/// A handle to the node of one subscription.
///
/// It is `pub` because hidden items of `Publisher` and `Subscriber` name it. No path exports it.
pub struct Watch(AssertUnwindSafe<LeanArc<Node>>);

debug_fields!(Watch {});

struct Node {
    site: Site,
    /// Whether it is an input of the root of a diagnosis.
    is_topmost: bool,
    counts: Counts,
    links: SpinLock<Links>,
}

impl Clone for Watch {
    #[inline]
    fn clone(&self) -> Self {
        Self::of(LeanArc::clone(&self.0))
    }
}

impl Watch {
    /// `N` handles to a node that is nobody's input.
    #[inline]
    pub(crate) fn new<const N: usize>(site: Site) -> (Self, [Self; N]) {
        Self::with(site, false)
    }

    #[inline(always)]
    fn with<const N: usize>(site: Site, is_topmost: bool) -> (Self, [Self; N]) {
        let (node, others) = LeanArc::new(|| Node {
            site,
            is_topmost,
            counts: Counts::default(),
            links: SpinLock::default(),
        });
        (Self::of(node), others.map(Self::of))
    }

    #[inline]
    fn of(node: LeanArc<Node>) -> Self {
        Self(AssertUnwindSafe(node))
    }

    #[inline]
    fn counts(&self) -> &Counts {
        &self.0.counts
    }

    #[inline]
    fn address(&self) -> usize {
        self.0.address()
    }

    fn flow(&self) -> Flow {
        self.0.site.kind.flow
    }

    fn with_links<R>(&self, access: impl FnOnce(&mut Links) -> R) -> R {
        self.counts().note_links();
        access(&mut self.0.links.lock())
    }

    /// Makes all the handles to the new node that the caller needs, which is cheaper than clones.
    pub(crate) fn add_input<const N: usize>(&self, site: Site) -> [Self; N] {
        let (input, handles) = Self::with(site, self.flow() == Flow::Root);
        self.with_links(|links| links.add_input(input));
        handles
    }

    /// Gives `publisher` a node as an input of this one, and subscribes to it through a probe.
    pub(crate) fn subscribe_to<P: Publisher>(
        &self,
        publisher: P,
        subscriber: impl Subscriber<Input = P::Output, Failure = P::Failure>,
    ) {
        let site = P::site_of(&publisher).unwrap_or_else(Site::of_type::<P>);
        let [watch] = self.add_input(site);
        let _detour = (site.kind.flow == Flow::Custom).then(|| Detour::begin(watch.clone()));
        publisher.subscribe(BoxSubscriber::new(watch.probe(subscriber)));
    }

    /// Subscribes one of the subscribers of the diagnosis whose root this is.
    pub(crate) fn subscribe_as_root<P: Publisher>(
        &self,
        publisher: P,
        subscriber: impl Subscriber<Input = P::Output, Failure = P::Failure>,
    ) {
        // It needs a probe only if a closure, such as that of a `map`, may run after the last node.
        if P::site_of(&publisher).is_some_and(|site| site.kind.flow != Flow::Custom) {
            P::subscribe_watched(publisher, subscriber, self);
        } else {
            let [own, parent] = self.add_input(self.0.site.of_subscriber());
            P::subscribe_watched(publisher, own.probe(subscriber), &parent);
        }
    }

    fn progress(&self) -> Progress {
        let links = self.0.links.lock();
        let own = self.counts().progress();
        links.membership.as_ref().map_or(own, |membership| membership.add_to(own))
    }

    pub(crate) fn probe<S: Subscriber>(
        self,
        subscriber: S,
    ) -> impl Subscriber<Input = S::Input, Failure = S::Failure> + use<S> {
        Probe::new(self, subscriber)
    }

    /// Shows the inputs of `junction` as this node's shared upstream.
    pub(crate) fn link(&self, junction: &Self) {
        // A junction is let go of only as its node is folded.
        self.counts().pulls.allow_no_more();
        self.with_links(|links| links.extras().link(junction));
    }

    pub(crate) fn add_gauge(&self, gauge: &Arc<impl Gauge + 'static>) {
        let gauge = Arc::downgrade(gauge);
        self.with_links(|links| {
            let gauges = &mut links.extras().gauges;
            if gauges.len() == gauges.capacity() {
                gauges.retain(|gauge| gauge.strong_count() > 0);
                gauges.reserve(gauges.len());
            }
            gauges.push(gauge);
        });
    }

    /// Gives a user's publisher, whose type tells no place, that of the machine which it launches.
    #[cold]
    pub(crate) fn locate(&self, machine: Site) {
        if machine.kind.flow == Flow::Custom && !machine.is_internal() {
            self.with_links(|links| {
                links.extras().location = links.extras().location.or(machine.location)
            });
        }
    }

    #[inline]
    pub(crate) fn note_held(&self, count: usize) {
        self.counts().held.store(count, Ordering::Release);
    }

    /// Like `note_held`, for values that leave by being delivered, which need not be noted then.
    pub(crate) fn note_backlog(&self, count: usize) {
        let promised = self.counts().delivered().saturating_add(count);
        self.counts().promised.store(promised, Ordering::Release);
    }

    #[inline]
    pub(crate) fn note_full_slots(&self, count: usize) {
        self.counts().full_slots.store(count, Ordering::Release);
    }

    pub(crate) fn note_unconnected(&self) {
        self.counts().came_unconnected.store(true, Ordering::Release);
    }

    pub(crate) fn note_dropped(&self, count: usize, loss: Loss) {
        self.counts().add_dropped(count, loss);
    }
}
