//! Reads a tree of nodes into records.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Weak;

use super::counts::Progress;
use super::halt::Halt;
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
    halts: Vec<(Watch, Halt)>,
    /// Those of an earlier survey, by the address of their node.
    earlier: BTreeMap<usize, Halt>,
}

impl Watch {
    /// The books of this node and all upstream of it.
    pub(crate) fn survey(&self) -> Record {
        let mut first = Survey::default();
        let record = first.read(self, Downstream::default());
        if first.halts.is_empty() {
            return record;
        }
        wait_briefly(|| !first.halts.iter().any(|(watch, halt)| watch.is_still_at(*halt)));
        let earlier = first.halts.iter().map(|(watch, halt)| (watch.address(), *halt));
        Survey { earlier: earlier.collect(), ..Survey::default() }.read(self, Downstream::default())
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
        let mut record = watch.read(|_| {
            progress = watch.progress();
            progress.delivered
        });
        if record.is_live() && counts.ticket.is_void(downstream.is_closed) {
            record.state = progress.deliverer.map_or(State::Cancelled, |_| State::Finished);
        }
        let (inputs, links) = watch.0.links.lock().copy();
        record.site = record.site.or_at(links.location);
        let state = record.state;

        let has_gauge = links.gauges.iter().any(|gauge| gauge.strong_count() > 0);
        if state == State::Live {
            self.read_live(watch, progress, &mut record);
            for reading in links.gauges.iter().filter_map(Weak::upgrade).map(|gauge| gauge.read()) {
                record.held = record.held.saturating_add(reading.held);
                record.wait = record.wait.max(reading.wait);
            }
        }

        let has_failed = has_failed(state, downstream.has_failed);
        let is_closed = state != State::Live || counts.is_closed.load(Ordering::Acquire);
        let own = Downstream { is_closed, has_failed };
        let mut inputs = Vec::from_iter(inputs.iter().map(|input| self.read(input, own)));
        if state == State::Failed {
            put_failed_pull_last(&mut inputs);
        }
        let parts = inputs.iter().filter(|input| input.flow() == Flow::Internal);
        record.wait = parts.map(|part| part.wait).fold(record.wait, Ord::max);
        record.inputs = list(record.site, inputs, links.totals);
        // The inputs may have counted values of a pull that has taken the node over since.
        if counts.pulls.count() != record.subscriptions {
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

    fn read_live(&mut self, watch: &Watch, progress: Progress, record: &mut Record) {
        let (counts, reader) = (watch.counts(), watch.counts().pulls.reader());
        let halt = watch.halt(progress, reader);
        let lasting = halt.filter(|halt| self.earlier.get(&watch.address()) == Some(halt));
        self.halts.extend(halt.map(|halt| (watch.clone(), halt)));

        record.full_slots = counts.full_slots.load(Ordering::Acquire);
        record.is_delivering = progress.deliverer.is_some();
        record.is_stuck = matches!(lasting, Some(Halt::Delivering(_) | Halt::Opening(_)));
        // A pull is asked for one value at a time, and keeps its reader waiting only by working.
        record.demand = match record.flow() {
            _ if !record.is_pulled => counts.granted() - record.delivered,
            Flow::Subscriber => Demand::max((!matches!(lasting, Some(Halt::Resting(_)))).into()),
            _ => Demand::max(reader.is_some().into()),
        };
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

/// Each thread has its own node for the pulls of one site, so their order is not that of their ends.
fn put_failed_pull_last(inputs: &mut [Record]) {
    if let Some(failed) = inputs.iter().position(|it| it.is_pulled && it.state == State::Failed)
        && let Some(last) = inputs.iter().rposition(|it| it.site == inputs[failed].site)
    {
        inputs.swap(failed, last);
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
