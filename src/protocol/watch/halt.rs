//! Where a pipeline may be stuck. A busy one is often there too, so it takes a second look to tell.

use super::counts::Progress;
use super::{Flow, Watch};
use crate::sync::ThreadToken;

/// Each has a number, which changes as soon as the pipeline moves on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Halt {
    /// Another thread is inside the node's subscriber.
    Delivering(usize),
    /// Another thread is inside a flattening that is read in place, and inside none of its inputs.
    Opening(usize),
    /// A subscriber that reads in place is between two reads.
    Resting(usize),
}

impl Watch {
    pub(super) fn halt(&self, Progress { delivered, deliverer }: Progress) -> Option<Halt> {
        let (counts, is_other) = (self.counts(), |thread| thread != ThreadToken::current());
        if let Some(thread) = deliverer {
            return is_other(thread).then_some(Halt::Delivering(delivered));
        }
        if !counts.pulls.have_node() || !counts.is_live() {
            return None;
        }
        match (self.flow(), counts.pulls.reader()) {
            (Flow::Subscriber, None) => Some(Halt::Resting(delivered)),
            (Flow::Combines, Some(thread)) if is_other(thread) => {
                self.moves_of_idle_inputs().map(Halt::Opening)
            }
            _ => None,
        }
    }

    fn moves_of_idle_inputs(&self) -> Option<usize> {
        let links = self.0.links.lock();
        links.inputs.iter().map(Self::counts).try_fold(0_usize, |moves, input| {
            let own = input.delivered().wrapping_add(input.pulls.count());
            input.pulls.reader().is_none().then_some(moves.wrapping_add(own))
        })
    }
}
