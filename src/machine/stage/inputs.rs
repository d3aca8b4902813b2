//! What a stage knows of its inputs during a turn, with no lock.

use super::Input;
use crate::Demand;
use crate::collections::table::Table;

pub(super) struct Inputs<V> {
    records: Table<Record<V>>,
    opened: u64,
    /// How many values they have sent. A turn of reading in place counts as a whole turn.
    pub(super) received: u64,
    /// What `received` was when the stage last made way for others.
    pub(super) received_at_pause: u64,
    /// What it was when a publisher last followed another.
    pub(super) received_at_hand_over: u64,
    /// Whether they have been told that the stage reads on.
    pub(super) are_read_on: bool,
    /// The publisher that any others were started beside.
    pub(super) eldest: Input,
    /// Whether the machine has been made.
    pub(super) has_started: bool,
}

pub(super) struct Record<V> {
    serial: u64,
    /// What it has been asked for and has not yet sent.
    pub(super) outstanding: Demand,
    pub(super) kind: Kind,
    /// Whether it has been told that the demand is capped.
    pub(super) is_capped: bool,
    /// Whether it is asked for a few values at a time, however many the subscriber wants.
    pub(super) is_paced: bool,
    /// The event that stands for its end, if that comes without one.
    pub(super) if_lost: Option<V>,
}

/// How an input may be given its demand, or what it stands for if it takes none.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// As the machine asks for it.
    Pushed,
    /// It loses nothing by waiting, so demand may be kept until its `receive` returns.
    Pulled,
    /// A value that has to queue for the turn gets its demand back at once.
    Prefetched,
    /// The return of the stage's own calls.
    Return,
    /// The machine's next turn.
    NextTurn,
    /// A look at whether the other inputs have run dry. `outstanding` is what had been heard.
    Idle,
}

impl<V> Inputs<V> {
    pub(super) fn new() -> Self {
        Self {
            records: Table::new(),
            opened: 0,
            received: 0,
            received_at_pause: 0,
            received_at_hand_over: 0,
            are_read_on: false,
            eldest: Input::STALE,
            has_started: false,
        }
    }

    #[inline]
    pub(super) fn open(&mut self, outstanding: Demand, kind: Kind, if_lost: Option<V>) -> Input {
        self.opened += 1;
        let serial = self.opened;
        let record =
            Record { serial, outstanding, kind, is_capped: false, is_paced: false, if_lost };
        Input::new(self.records.insert(record), serial)
    }

    /// `None` if `input` is stale.
    #[inline(always)]
    pub(super) fn record(&mut self, input: Input) -> Option<&mut Record<V>> {
        self.records.get_mut(input.key).filter(|record| record.serial == input.serial)
    }

    /// `None` if `input` was stale.
    #[inline]
    pub(super) fn close(&mut self, input: Input) -> Option<Record<V>> {
        self.record(input)?;
        self.records.remove(input.key)
    }

    pub(super) fn len(&self) -> usize {
        self.records.len()
    }

    /// The publishers that have been asked for a value and have not sent it.
    pub(super) fn owing(&self) -> Vec<Input> {
        let owes = |record: &Record<V>| record.kind != Kind::Idle && !record.outstanding.is_none();
        let records = self.records.iter().filter(|(_, record)| owes(record));
        records.map(|(key, record)| Input::new(key, record.serial)).collect()
    }

    /// `received`, in a form that a record can keep.
    pub(super) fn stamp(&self) -> Demand {
        Demand::max(self.received as usize)
    }

    #[inline]
    pub(super) fn were_ever_opened(&self) -> bool {
        self.opened > 0
    }
}
