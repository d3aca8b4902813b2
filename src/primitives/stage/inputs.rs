//! What a stage knows of its inputs during a turn, with no lock.

use smallvec::SmallVec;

use crate::Demand;

/// Names one subscribed publisher, or one timer. It goes stale when that ends or is cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    /// Reused by later inputs.
    pub(super) index: usize,
    /// Never reused.
    pub(super) serial: u64,
    /// Whether a value that has to queue for the turn gets its demand back at once.
    pub(super) renews: bool,
}

#[derive(Default)]
pub(super) struct Inputs(SmallVec<[Option<Record>; 2]>);

#[derive(Clone)]
struct Record {
    serial: u64,
    outstanding: Demand,
}

impl Inputs {
    pub(super) fn open(&mut self, input: Input, outstanding: Demand) {
        if self.0.len() <= input.index {
            self.0.resize(input.index + 1, None);
        }
        self.0[input.index] = Some(Record { serial: input.serial, outstanding });
    }

    /// What `input` has been asked for and has not yet sent, unless it is stale.
    #[inline]
    pub(super) fn outstanding(&mut self, input: Input) -> Option<&mut Demand> {
        let record = self.0[input.index].as_mut()?;
        (record.serial == input.serial).then_some(&mut record.outstanding)
    }

    /// Returns whether `input` was open.
    #[inline]
    pub(super) fn close(&mut self, input: Input) -> bool {
        self.0[input.index].take_if(|record| record.serial == input.serial).is_some()
    }

    #[inline]
    pub(super) fn were_ever_opened(&self) -> bool {
        !self.0.is_empty()
    }
}
