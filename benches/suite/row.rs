//! One piece of work, as Penstock and its peers each do it.

use std::time::Duration;

use crate::consumer::Recorder;

/// Does `size` units of work, and returns how long they took without their setting up.
pub type Work = fn(size: u64) -> Duration;

pub struct Side {
    pub name: &'static str,
    pub timed: Work,
    pub recorded: Work,
}

/// Makes a [`Side`] of a function that is generic over its consumer.
macro_rules! side {
    ($name:literal, $work:ident $(, $argument:expr)*) => {
        $crate::row::Side {
            name: $name,
            timed: |size| $work::<$crate::consumer::Opaque>(size $(, $argument)*),
            recorded: |size| $work::<$crate::consumer::Recorder>(size $(, $argument)*),
        }
    };
}
pub(crate) use side;

pub struct Row {
    /// The name of criterion's group.
    pub id: &'static str,
    pub title: &'static str,
    pub size: u64,
    /// The most that our time may be, over that of the fastest peer.
    pub target: Option<f64>,
    pub order: Order,
    pub ours: Side,
    pub peers: Vec<Side>,
}

/// Whether the sides must agree on the order of their values too.
#[derive(PartialEq)]
pub enum Order {
    Same,
    Any,
}

impl Row {
    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        [&self.ours].into_iter().chain(&self.peers)
    }

    /// Panics unless every side computes the same values.
    pub fn check(&self) {
        let values_of = |side: &Side| {
            (side.recorded)(self.size);
            let mut values = Recorder::drain();
            if self.order == Order::Any {
                values.sort_unstable();
            }
            values
        };
        let ours = values_of(&self.ours);
        assert!(!ours.is_empty(), "{}: nothing was computed", self.id);
        for peer in &self.peers {
            assert!(values_of(peer) == ours, "{}: {} computes other values", self.id, peer.name);
        }
    }
}
