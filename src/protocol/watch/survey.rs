//! Reads a tree of nodes into records.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Weak;

use super::counts::Progress;
use super::links::Intake;
use super::{Flow, Record, Site, State, Wait, Watch};
use crate::Demand;
use crate::sync::{Ordering, wait_briefly};

/// How far the subscriber of a node has come.
#[derive(Clone, Copy, Default)]
struct Downstream {
    /// Whether it has cancelled all of its inputs.
    is_closed: bool,
    has_failed: bool,
}

#[derive(Default)]
struct Survey {
    /// The junctions that have been entered, so that each is counted once.
    entered: BTreeSet<usize>,
    /// The nodes that were found at a `halt`, and its number.
    halts: Vec<(Watch, usize)>,
    /// Those of an earlier survey, by the address of their node.
    earlier: BTreeMap<usize, usize>,
}

impl Watch {
    /// The books of this node and all upstream of it.
    ///
    /// A busy pipeline is often at a `halt`, so one counts only after a second look.
    pub(crate) fn survey(&self) -> Record {
        let mut first = Survey::default();
        let record = first.read(self, Downstream::default());
        if first.halts.is_empty() {
            return record;
        }
        let lasts =
            |(watch, number): &(Watch, usize)| watch.halt(watch.progress()) == Some(*number);
        wait_briefly(|| !first.halts.iter().any(lasts));
        let earlier = first.halts.iter().map(|(watch, number)| (watch.address(), *number));
        Survey { earlier: earlier.collect(), ..Survey::default() }.read(self, Downstream::default())
    }

    /// How many values it has delivered, if another thread is inside its subscriber, or if it is
    /// a subscriber that reads in place and is between two reads.
    fn halt(&self, progress: Progress) -> Option<usize> {
        let is_resting = self.0.site.kind.flow == Flow::Subscriber && self.counts().is_resting();
        progress.delivery_elsewhere().or(is_resting.then_some(progress.delivered))
    }
}

/// `is_after_failure` is whether a failure has ended the subscriber of the node.
pub(super) fn has_failed(state: State, is_after_failure: bool) -> bool {
    matches!(state, State::Failed | State::Abandoned)
        || state == State::Cancelled && is_after_failure
}

impl Survey {
    fn read(&mut self, watch: &Watch, downstream: Downstream) -> Record {
        let (counts, mut progress) = (watch.counts(), Progress::default());
        let mut record = counts.read(watch.0.site, |_| {
            progress = watch.progress();
            progress.delivered
        });
        if record.is_live()
            && progress.deliverer.is_none()
            && counts.is_dismissed(downstream.is_closed)
        {
            record.state = State::Cancelled;
        }
        let (inputs, links) = watch.0.links.lock().copy();
        record.site = record.site.or_at(links.location);
        let Record { state, delivered, .. } = record;

        let has_gauge = links.gauges.iter().any(|gauge| gauge.strong_count() > 0);
        if state == State::Live {
            record.demand = counts.demand_after(delivered);
            record.full_slots = counts.full_slots.load(Ordering::Acquire);
            record.is_delivering = progress.deliverer.is_some();
            if let Some(number) = watch.halt(progress) {
                let has_lasted = self.earlier.get(&watch.address()) == Some(&number);
                record.is_stuck = has_lasted && record.is_delivering;
                if record.is_pulled && !has_lasted {
                    record.demand = Demand::ONE;
                }
                self.halts.push((watch.clone(), number));
            }
            for reading in links.gauges.iter().filter_map(Weak::upgrade).map(|gauge| gauge.read()) {
                record.held = record.held.saturating_add(reading.held);
                record.wait = record.wait.max(reading.wait);
            }
        }

        let has_failed = has_failed(state, downstream.has_failed);
        let own = Downstream { is_closed: state != State::Live || counts.is_closed(), has_failed };
        let inputs = Vec::from_iter(inputs.iter().map(|input| self.read(input, own)));
        let parts = inputs.iter().filter(|input| input.flow() == Flow::Internal);
        record.wait = parts.map(|part| part.wait).fold(record.wait, Ord::max);
        record.inputs = list(record.site, inputs, links.totals);
        // The inputs may have counted values of a pull that has taken the node over since.
        if counts.subscriptions() != record.subscriptions {
            record.state = State::Live;
        }
        record.balance(Intake::of(&record.inputs), has_failed);

        for junction in links.junctions {
            if self.entered.insert(junction.address()) {
                let mut junction = self.read_junction(&junction, has_failed);
                junction.iter_mut().for_each(|input| input.is_shared = true);
                record.inputs.append(&mut junction);
            } else {
                record.is_repeat = true;
            }
        }
        // No gauge tells of a connectable that has been dropped.
        if counts.came_unconnected.load(Ordering::Acquire)
            && matches!(state, State::Live | State::Abandoned)
            && record.inputs.is_empty()
            && !record.is_repeat
            && !has_gauge
        {
            record.wait = Some(Wait::Connection);
        }
        record
    }

    /// A junction never ends, so what its last member's failure cancelled is told through it.
    fn read_junction(&mut self, junction: &Watch, has_failed: bool) -> Vec<Record> {
        let (runs, links) = junction.0.links.lock().copy();
        let downstream = Downstream { is_closed: false, has_failed };
        let runs = runs.iter().map(|run| self.read(run, downstream)).collect();
        let mut runs = list(junction.0.site, runs, links.totals);
        for further in links.junctions {
            if self.entered.insert(further.address()) {
                runs.append(&mut self.read_junction(&further, false));
            }
        }
        runs
    }
}

/// The inputs of the node at `site`. The oldest comes first, whatever has been swept since.
pub(super) fn list(site: Site, mut inputs: Vec<Record>, totals: Vec<Record>) -> Vec<Record> {
    let place = usize::from(inputs.first().is_some_and(Record::is_live));
    inputs.splice(place..place, totals);
    let complete = |input: Record| match (site.kind.flow, input.flow()) {
        (Flow::Root, flow) if flow != Flow::Subscriber => {
            Record::of_subscriber(site.of_subscriber(), input)
        }
        _ => input,
    };
    let mut list = Vec::new();
    Record::fold(&mut list, inputs.into_iter().map(complete));
    list
}
