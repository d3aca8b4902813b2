//! What a stage knows of its inputs during a turn, with no lock.

use slab::Slab;

use super::Input;
use crate::Demand;

#[derive(Default)]
pub(super) struct Inputs {
    records: Slab<Record>,
    opened: u64,
}

pub(super) struct Record {
    serial: u64,
    /// What it has been asked for and has not yet sent.
    pub(super) outstanding: Demand,
    pub(super) terms: Terms,
}

/// How an input may be given its demand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Terms {
    /// As the machine asks for it.
    Prompt,
    /// It loses nothing by waiting, so demand may be kept until its `receive` returns.
    Patient,
    /// A value that has to queue for the turn gets its demand back at once.
    Renewing,
}

impl Inputs {
    #[inline]
    pub(super) fn open(&mut self, outstanding: Demand, terms: Terms) -> Input {
        self.opened += 1;
        let serial = self.opened;
        Input::new(self.records.insert(Record { serial, outstanding, terms }), serial)
    }

    /// `None` if `input` is stale.
    #[inline(always)]
    pub(super) fn record(&mut self, input: Input) -> Option<&mut Record> {
        self.records.get_mut(input.index).filter(|record| record.serial == input.serial)
    }

    /// Returns whether `input` was open.
    #[inline]
    pub(super) fn close(&mut self, input: Input) -> bool {
        self.record(input).is_some() && self.records.try_remove(input.index).is_some()
    }

    #[inline]
    pub(super) fn were_ever_opened(&self) -> bool {
        self.opened > 0
    }
}
