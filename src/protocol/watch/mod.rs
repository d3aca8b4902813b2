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
mod lease;
mod probe;
mod record;
mod route;
mod site;
mod survey;
mod tally;
#[cfg(feature = "tracing")]
mod warning;

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Weak};

pub(crate) use self::broadcasts::Broadcasts;
use self::broadcasts::Membership;
use self::counts::{Counts, Progress};
pub use self::counts::{Loss, State};
pub(crate) use self::detour::Detour;
pub(crate) use self::gauge::{Due, Gauge, Reading, Wait};
use self::probe::Probe;
pub(crate) use self::record::Record;
pub(crate) use self::route::{Internal, Junction, Trail, Unlisted};
pub use self::site::Site;
pub(crate) use self::site::{Flow, Kind};
pub(crate) use self::tally::{Tally, Uncounted};
#[cfg(feature = "tracing")]
pub(crate) use self::warning::FirstLoss;
use crate::protocol::BoxSubscriber;
use crate::sync::{Ordering, SpinLock};
use crate::{Publisher, Subscriber};

/// How many inputs a node may have before those that have ended are folded into its totals.
const FIRST_SWEEP: usize = if cfg!(loom) { 1 } else { 16 };

/// A handle to the node of one subscription.
///
/// It is `pub` because hidden items of `Publisher` and `Subscriber` name it. No path exports it.
pub struct Watch(AssertUnwindSafe<Arc<Node>>);

debug_fields!(Watch {});

struct Node {
    counts: Counts,
    identity: SpinLock<Identity>,
    /// Absent for most sources.
    links: SpinLock<Option<Box<Links>>>,
}

struct Identity {
    site: Site,
    membership: Option<Membership>,
}

#[derive(Clone, Default)]
struct Links {
    inputs: Vec<Watch>,
    /// How many of them the last sweep left.
    survivors: usize,
    /// What the inputs that were swept came to, for each site.
    totals: Vec<Record>,
    /// The shared upstreams of this node, and of the inputs that have been swept.
    junctions: Vec<Watch>,
    gauges: Vec<Weak<dyn Gauge>>,
}

impl Clone for Watch {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl Watch {
    pub(crate) fn new(site: Site) -> Self {
        let identity = SpinLock::new(Identity { site, membership: None });
        let node = Node { counts: Counts::default(), identity, links: SpinLock::default() };
        Self(AssertUnwindSafe(Arc::new(node)))
    }

    #[inline]
    fn counts(&self) -> &Counts {
        &self.0.counts
    }

    fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn with_links<R>(&self, access: impl FnOnce(&mut Links) -> R) -> R {
        access(self.0.links.lock().get_or_insert_default())
    }

    fn copy_links(&self) -> Links {
        self.0.links.lock().as_deref().cloned().unwrap_or_default()
    }

    pub(crate) fn add_input(&self, site: Site) -> Self {
        let input = Self::new(site);
        self.with_links(|links| {
            if links.inputs.len() >= FIRST_SWEEP.max(2 * links.survivors) {
                links.sweep();
            }
            links.inputs.push(input.clone());
        });
        input
    }

    /// Gives `publisher` a node as an input of this one, and subscribes to it through a probe.
    pub(crate) fn subscribe_to<P: Publisher>(
        &self,
        publisher: P,
        subscriber: impl Subscriber<Input = P::Output, Failure = P::Failure>,
    ) {
        let site = P::site_of(&publisher).unwrap_or_else(Site::of_type::<P>);
        let watch = self.add_input(site);
        let subscriber = BoxSubscriber::new(watch.probe(subscriber));
        let _detour = (site.kind.flow == Flow::Custom).then(|| Detour::begin(watch));
        publisher.subscribe(subscriber);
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
            let own = self.add_input(self.site().of_subscriber());
            P::subscribe_watched(publisher, own.probe(subscriber), &own);
        }
    }

    fn site(&self) -> Site {
        self.0.identity.lock().site
    }

    fn progress(&self) -> Progress {
        let identity = self.0.identity.lock();
        let own = self.counts().progress();
        identity.membership.as_ref().map_or(own, |membership| membership.add_to(own))
    }

    pub(crate) fn probe<S: Subscriber>(
        &self,
        subscriber: S,
    ) -> impl Subscriber<Input = S::Input, Failure = S::Failure> + use<S> {
        Probe::new(self.clone(), subscriber)
    }

    /// Shows the inputs of `junction` as this node's shared upstream.
    pub(crate) fn link(&self, junction: &Self) {
        self.with_links(|links| links.link(junction));
    }

    pub(crate) fn add_gauge(&self, gauge: &Arc<impl Gauge + 'static>) {
        let gauge = Arc::downgrade(gauge);
        self.with_links(|Links { gauges, .. }| {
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
            let site = &mut self.0.identity.lock().site;
            site.location = site.location.or(machine.location);
        }
    }

    pub(crate) fn note_held(&self, count: usize) {
        self.counts().held.store(count, Ordering::Release);
    }

    /// Like `note_held`, for values that leave by being delivered, which need not be noted then.
    pub(crate) fn note_backlog(&self, count: usize) {
        let promised = self.counts().delivered().saturating_add(count);
        self.counts().promised.store(promised, Ordering::Release);
    }

    pub(crate) fn note_full_slots(&self, count: usize) {
        self.counts().full_slots.store(count, Ordering::Release);
    }

    pub(crate) fn note_unconnected(&self) {
        self.counts().came_unconnected.store(true, Ordering::Release);
    }

    pub(crate) fn note_dropped(&self, count: usize, loss: Loss) {
        self.counts().add_dropped(count, loss);
    }

    fn has_inputs(&self) -> bool {
        let links = self.0.links.lock();
        links.as_ref().is_some_and(|it| it.inputs.len() + it.totals.len() + it.junctions.len() > 0)
    }

    /// Whether no count of this node or its inputs can change any more.
    fn is_settled(&self) -> bool {
        self.counts().is_released() && self.are_inputs_settled()
    }

    fn are_inputs_settled(&self) -> bool {
        self.0.links.lock().as_ref().is_none_or(|links| links.inputs.iter().all(Self::is_settled))
    }

    /// Whether this is the last handle to a junction whose runs have ended, as when it was made for
    /// one inner publisher. Nobody else can hold its lock then.
    fn is_forsaken(&self) -> bool {
        Arc::strong_count(&self.0) == 1 && self.are_inputs_settled()
    }
}

impl Links {
    fn link(&mut self, junction: &Watch) {
        if self.junctions.iter().all(|known| known.address() != junction.address()) {
            self.junctions.push(junction.clone());
        }
    }

    /// Folds what has ended into the totals.
    ///
    /// It waits for the next input, so that those which a failure has cancelled are still there to
    /// be told from those that were cancelled by design.
    fn sweep(&mut self) {
        let mut junctions = Vec::new();
        let ended = self.inputs.extract_if(.., |input| input.is_settled());
        Record::fold(&mut self.totals, ended.map(|input| survey::settle(&input, &mut junctions)));
        while !junctions.is_empty() {
            junctions.drain(..).for_each(|junction| self.link(&junction));
            for junction in self.junctions.extract_if(.., |junction| junction.is_forsaken()) {
                let runs = survey::settle(&junction, &mut junctions).inputs.into_iter();
                Record::fold(&mut self.totals, runs.map(|run| Record { is_shared: true, ..run }));
            }
        }
        self.survivors = self.inputs.len();
        self.inputs.shrink_to(FIRST_SWEEP.max(2 * self.survivors));
    }
}
