//! A node's books at one moment. Plain data.

use super::links::Intake;
use super::{Flow, Loss, Site, State, Wait};
use crate::Demand;

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) site: Site,
    /// Of several subscriptions, that of the last.
    pub(crate) state: State,
    pub(crate) subscriptions: usize,
    pub(crate) demand: Demand,
    pub(crate) received: usize,
    pub(crate) delivered: usize,
    pub(crate) held: usize,
    pub(crate) thinned: usize,
    pub(crate) combined: usize,
    pub(crate) discarded: usize,
    pub(crate) dropped: [usize; Loss::ALL.len()],
    pub(crate) full_slots: usize,
    pub(crate) wait: Option<Wait>,
    /// Whether it is read in place. Its counts may then be those of many pulls, one after another.
    pub(crate) is_pulled: bool,
    pub(crate) is_delivering: bool,
    /// Whether one delivery has lasted for as long as the snapshot would wait.
    pub(crate) is_stuck: bool,
    /// Whether it feeds a junction, and not the record that lists it.
    pub(crate) is_shared: bool,
    /// Whether its shared upstream is listed under an earlier record.
    pub(crate) is_repeat: bool,
    pub(crate) is_culprit: bool,
    pub(crate) inputs: Vec<Record>,
}

impl Record {
    #[inline]
    pub(super) fn new(site: Site, state: State) -> Self {
        Self {
            site,
            state,
            subscriptions: 1,
            demand: Demand::NONE,
            received: 0,
            delivered: 0,
            held: 0,
            thinned: 0,
            combined: 0,
            discarded: 0,
            dropped: [0; Loss::ALL.len()],
            full_slots: 0,
            wait: None,
            is_pulled: false,
            is_delivering: false,
            is_stuck: false,
            is_shared: false,
            is_repeat: false,
            is_culprit: false,
            inputs: Vec::new(),
        }
    }

    pub(crate) fn flow(&self) -> Flow {
        self.site.kind.flow
    }

    pub(crate) fn is_live(&self) -> bool {
        self.state == State::Live
    }

    pub(crate) fn own_dropped(&self) -> usize {
        self.dropped.into_iter().fold(0, usize::saturating_add)
    }

    /// Here and upstream.
    pub(crate) fn all_dropped(&self) -> usize {
        self.inputs.iter().map(Self::all_dropped).fold(self.own_dropped(), usize::saturating_add)
    }

    /// The record of a subscriber that has no probe, because it would count just what `input` does.
    pub(super) fn of_subscriber(site: Site, input: Self) -> Self {
        let Self { state, subscriptions, demand, delivered, is_delivering, is_stuck, .. } = input;
        Self {
            subscriptions,
            demand,
            received: delivered,
            delivered,
            is_delivering,
            is_stuck,
            inputs: vec![input],
            ..Self::new(site, state)
        }
    }

    /// Works out what became of the values that the inputs delivered.
    ///
    /// `self.held` is what the operator has said that it holds. Where its flow tells, that is used.
    #[inline]
    pub(super) fn balance(&mut self, Intake { values: received, width }: Intake, has_failed: bool) {
        let kept = received.saturating_sub(self.own_dropped());
        let kept_after = |stride: usize| kept.saturating_sub(self.delivered.saturating_mul(stride));
        let held = match self.flow() {
            Flow::Queues => kept_after(1),
            Flow::Zips if !self.is_pulled => kept_after(width),
            Flow::Gathers if !self.is_pulled => kept_after(usize::MAX),
            _ => self.held,
        };
        let unsent = kept_after(1);

        (self.received, self.held) = (received, 0);
        let mut used = held;
        match self.state {
            State::Live => self.held = held,
            _ if has_failed => self.add_dropped(held, Loss::Failure),
            State::Cancelled => self.discarded = held,
            _ if matches!(self.flow(), Flow::Source | Flow::Shares) => {
                self.add_dropped(held, Loss::NoDemand);
            }
            // An operator that finishes has no use for what is left.
            _ => used = 0,
        }
        match self.flow() {
            Flow::Source | Flow::Shares | Flow::Root | Flow::Subscriber | Flow::Internal => {}
            Flow::Queues | Flow::Thins | Flow::Steered | Flow::Samples => {
                self.thinned = unsent.saturating_sub(used);
            }
            Flow::Zips => {
                self.thinned = held - used;
                self.combined = kept.saturating_sub(held);
            }
            Flow::Combines | Flow::Pairs | Flow::Gathers | Flow::Custom => {
                self.combined = kept.saturating_sub(used);
            }
        }
    }

    fn add_dropped(&mut self, count: usize, loss: Loss) {
        self.dropped[loss as usize] = self.dropped[loss as usize].saturating_add(count);
    }

    /// Adds `records` to `list`, those that have ended to the total for their site.
    pub(super) fn fold(list: &mut Vec<Self>, records: impl IntoIterator<Item = Self>) {
        let mut totals = Vec::from_iter((0..list.len()).filter(|index| list[*index].is_over()));
        let key = |record: &Self| (record.site, record.is_shared);
        for record in records.into_iter().filter(|record| record.flow() != Flow::Internal) {
            if !record.is_over() {
                list.push(record);
            } else if let Some(&index) = totals.iter().find(|it| key(&list[**it]) == key(&record)) {
                list[index].absorb(record);
            } else {
                totals.push(list.len());
                list.push(record);
            }
        }
    }

    fn is_over(&self) -> bool {
        !self.is_live() && self.inputs.iter().all(Self::is_over)
    }

    /// The one among `totals` that takes the ended subscriptions of `site`.
    pub(super) fn total_for(site: Site, totals: &mut Vec<Self>) -> &mut Self {
        match totals.iter().position(|total| total.site == site && !total.is_shared) {
            Some(index) => &mut totals[index],
            None => totals.push_mut(Self { subscriptions: 0, ..Self::new(site, State::Finished) }),
        }
    }

    fn absorb(&mut self, other: Self) {
        self.add(&other);
        Self::fold(&mut self.inputs, other.inputs);
    }

    /// Adds the counts of a later subscription, and not those of its inputs.
    #[inline]
    pub(super) fn add(&mut self, other: &Self) {
        self.state = other.state;
        self.is_repeat |= other.is_repeat;
        for (total, count) in [
            (&mut self.subscriptions, other.subscriptions),
            (&mut self.received, other.received),
            (&mut self.delivered, other.delivered),
            (&mut self.thinned, other.thinned),
            (&mut self.combined, other.combined),
            (&mut self.discarded, other.discarded),
        ] {
            *total = total.saturating_add(count);
        }
        for loss in Loss::ALL {
            self.add_dropped(other.dropped[loss as usize], loss);
        }
    }
}
