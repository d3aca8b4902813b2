//! What a node keeps under its lock, and how the inputs that have ended are folded into totals.

use std::panic::Location;
use std::sync::Weak;

use smallvec::SmallVec;

use super::broadcasts::Membership;
use super::counts::Counts;
use super::survey::{has_failed, list};
use super::{Flow, Gauge, Record, Watch};

/// How many inputs a node may have before those that have ended are folded into its totals.
const FIRST_SWEEP: usize = if cfg!(loom) { 1 } else { 6 };

#[derive(Default)]
pub(super) struct Links {
    pub(super) inputs: SmallVec<[Watch; 2]>,
    pub(super) membership: Option<Membership>,
    extras: Option<Box<Extras>>,
}

/// What most nodes have none of.
#[derive(Clone, Default)]
pub(super) struct Extras {
    /// How many inputs the last sweep left.
    survivors: usize,
    /// Where a user's publisher launched its machine.
    pub(super) location: Option<&'static Location<'static>>,
    /// What the inputs that were swept came to, for each site.
    pub(super) totals: Vec<Record>,
    /// The shared upstreams of this node, and of the inputs that have been swept.
    pub(super) junctions: Vec<Watch>,
    pub(super) gauges: Vec<Weak<dyn Gauge>>,
    /// The tickets of the inputs that the operator has cancelled, until their nodes are told.
    pub(super) dismissed: Vec<usize>,
}

impl Links {
    pub(super) fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    pub(super) fn copy(&mut self) -> (SmallVec<[Watch; 2]>, Extras) {
        self.pass_on_dismissals();
        (self.inputs.clone(), self.extras.as_deref().cloned().unwrap_or_default())
    }

    #[inline]
    pub(super) fn add_input(&mut self, input: Watch) {
        let survivors = || self.extras.as_ref().map_or(0, |extras| extras.survivors);
        if self.inputs.len() >= FIRST_SWEEP && self.inputs.len() >= 2 * survivors() {
            self.sweep();
        }
        self.inputs.push(input);
    }

    pub(super) fn dismiss(&mut self, ticket: usize) {
        self.extras().dismissed.push(ticket);
        if self.extras().dismissed.len() >= FIRST_SWEEP.max(self.inputs.len()) {
            self.pass_on_dismissals();
        }
    }

    fn pass_on_dismissals(&mut self) {
        let Some(Extras { dismissed, .. }) = self.extras.as_deref_mut() else { return };
        dismissed.sort_unstable();
        self.inputs.iter().for_each(|input| input.counts().ticket.dismiss_if_among(dismissed));
        dismissed.clear();
    }

    /// Folds what has ended into the totals.
    ///
    /// It waits for the next input, so that those which a failure has cancelled are still there to
    /// be told from those that were cancelled by design.
    #[inline(never)]
    fn sweep(&mut self) {
        let extras = self.extras.get_or_insert_default();
        let mut junctions = Vec::new();
        self.inputs.retain(|input| {
            !input.is_settled() || {
                input.settle(false, &mut extras.totals, &mut junctions);
                false
            }
        });
        while !junctions.is_empty() {
            junctions.drain(..).for_each(|junction| extras.link(&junction));
            for junction in extras.junctions.extract_if(.., |junction| junction.is_forsaken()) {
                let mut runs = Vec::new();
                junction.0.links.lock().settle(false, &mut runs, &mut junctions);
                let runs = list(junction.0.site, Vec::new(), runs).into_iter();
                Record::fold(&mut extras.totals, runs.map(|run| Record { is_shared: true, ..run }));
            }
        }
        extras.survivors = self.inputs.len();
        if self.inputs.capacity() > 2 * FIRST_SWEEP.max(2 * extras.survivors) {
            self.inputs.shrink_to_fit();
        }
    }

    /// Adds the final books of all inputs to `totals`, and returns what they sent.
    fn settle(
        &self,
        has_failed: bool,
        totals: &mut Vec<Record>,
        junctions: &mut Vec<Watch>,
    ) -> Intake {
        let mut intake = Intake::default();
        if let Some(extras) = &self.extras {
            intake = Intake::of(&extras.totals);
            Record::fold(totals, extras.totals.iter().cloned());
            junctions.extend_from_slice(&extras.junctions);
        }
        self.inputs
            .iter()
            .fold(intake, |all, input| all.and(input.settle(has_failed, totals, junctions)))
    }
}

/// A thread that keeps the node of a pull knows its parent by an address, which the next node may get.
impl Drop for Links {
    #[inline]
    fn drop(&mut self) {
        self.inputs.iter().for_each(|input| input.counts().pulls.allow_no_more());
    }
}

impl Extras {
    pub(super) fn link(&mut self, junction: &Watch) {
        if self.junctions.iter().all(|known| known.address() != junction.address()) {
            self.junctions.push(junction.clone());
        }
    }
}

/// What the inputs of a node have delivered, and how many subscriptions they were.
#[derive(Clone, Copy, Default)]
pub(super) struct Intake {
    pub(super) values: usize,
    pub(super) width: usize,
}

impl Intake {
    pub(super) fn of(inputs: &[Record]) -> Self {
        inputs.iter().filter(|it| !it.is_shared).map(Self::from).fold(Self::default(), Self::and)
    }

    fn from(input: &Record) -> Self {
        Self { values: input.delivered, width: input.subscriptions }
    }

    fn and(self, other: Self) -> Self {
        Self {
            values: self.values.saturating_add(other.values),
            width: self.width.saturating_add(other.width),
        }
    }
}

impl Watch {
    /// Whether no count of this node or its inputs can change any more.
    fn is_settled(&self) -> bool {
        self.counts().is_released() && (!self.counts().has_links() || self.are_inputs_settled())
    }

    fn are_inputs_settled(&self) -> bool {
        self.0.links.lock().inputs.iter().all(Self::is_settled)
    }

    /// Whether this is the last handle to a junction whose runs have ended, as when it was made for
    /// one inner publisher. Nobody else can hold its lock then.
    fn is_forsaken(&self) -> bool {
        self.0.is_last() && self.are_inputs_settled()
    }

    /// Adds the final books of a settled node to the total for its site, and sets its `junctions` aside.
    /// It runs no user code, so a lock may be held.
    fn settle(
        &self,
        is_after_failure: bool,
        totals: &mut Vec<Record>,
        junctions: &mut Vec<Watch>,
    ) -> Intake {
        if self.flow() == Flow::Internal {
            return Intake::default();
        }
        let mut record = self.read(Counts::delivered);
        let links = self.counts().has_links().then(|| self.0.links.lock());
        let location = links.as_ref().and_then(|links| links.extras.as_ref()?.location);
        record.site = record.site.or_at(location);
        let has_failed = has_failed(record.state, is_after_failure);

        let total = Record::total_for(record.site, totals);
        let intake = links.map(|links| links.settle(has_failed, &mut total.inputs, junctions));
        record.balance(intake.unwrap_or_default(), has_failed);
        total.add(&record);
        Intake::from(&record)
    }
}
