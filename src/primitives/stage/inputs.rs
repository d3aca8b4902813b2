//! What a stage knows of its inputs during a turn, with no lock.

use smallvec::SmallVec;

use crate::Demand;

/// Names one subscribed publisher, or one timer. It goes stale when that ends or is cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    /// Reused by later inputs. Narrow, so that an `Input` is passed in two registers.
    index: u32,
    /// Never reused, and never zero.
    pub(super) serial: u64,
    /// Whether a value that has to queue for the turn gets its demand back at once.
    pub(super) renews: bool,
}

impl Input {
    #[inline]
    pub(super) fn new(index: usize, serial: u64) -> Self {
        let index = index.try_into().expect("an operator has fewer than 2^32 inputs at once");
        Self { index, serial, renews: false }
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.index as usize
    }
}

#[derive(Default)]
pub(super) struct Inputs(SmallVec<[Record; 2]>);

#[derive(Default)]
struct Record {
    /// Zero while the place is vacant.
    serial: u64,
    outstanding: Demand,
}

impl Inputs {
    #[inline]
    pub(super) fn open(&mut self, input: Input, outstanding: Demand) {
        while self.0.len() <= input.index() {
            self.0.push(Record::default());
        }
        self.0[input.index()] = Record { serial: input.serial, outstanding };
    }

    /// What `input` has been asked for and has not yet sent, unless it is stale.
    #[inline]
    pub(super) fn outstanding(&mut self, input: Input) -> Option<&mut Demand> {
        let record = self.0.get_mut(input.index())?;
        (record.serial == input.serial).then_some(&mut record.outstanding)
    }

    /// Returns whether `input` was open.
    #[inline]
    pub(super) fn close(&mut self, input: Input) -> bool {
        let was_open = self.outstanding(input).is_some();
        if was_open {
            self.0[input.index()] = Record::default();
        }
        was_open
    }

    #[inline]
    pub(super) fn were_ever_opened(&self) -> bool {
        !self.0.is_empty()
    }
}
