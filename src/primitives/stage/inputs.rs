//! What a stage knows of its inputs during a turn, with no lock.

use slab::Slab;

use super::Input;
use crate::Demand;

pub(super) struct Inputs<V> {
    records: Slab<Record<V>>,
    opened: u64,
}

pub(super) struct Record<V> {
    serial: u64,
    /// What it has been asked for and has not yet sent.
    pub(super) outstanding: Demand,
    pub(super) terms: Terms,
    /// The event that stands for its end, if it is lost without a word.
    pub(super) if_lost: Option<V>,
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

impl<V> Inputs<V> {
    pub(super) fn new() -> Self {
        Self { records: Slab::new(), opened: 0 }
    }

    #[inline]
    pub(super) fn open(&mut self, outstanding: Demand, terms: Terms, if_lost: Option<V>) -> Input {
        self.opened += 1;
        let serial = self.opened;
        Input::new(self.records.insert(Record { serial, outstanding, terms, if_lost }), serial)
    }

    /// `None` if `input` is stale.
    #[inline(always)]
    pub(super) fn record(&mut self, input: Input) -> Option<&mut Record<V>> {
        self.records.get_mut(input.index).filter(|record| record.serial == input.serial)
    }

    /// `None` if `input` was stale.
    #[inline]
    pub(super) fn close(&mut self, input: Input) -> Option<Record<V>> {
        self.record(input)?;
        self.records.try_remove(input.index)
    }

    #[inline]
    pub(super) fn were_ever_opened(&self) -> bool {
        self.opened > 0
    }
}
