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
    /// For a live node. `reader` is the thread that is inside its pull.
    pub(super) fn halt(
        &self,
        Progress { delivered, deliverer }: Progress,
        reader: Option<ThreadToken>,
    ) -> Option<Halt> {
        let is_other = |thread| thread != ThreadToken::current();
        if let Some(thread) = deliverer {
            return is_other(thread).then_some(Halt::Delivering(delivered));
        }
        match (self.flow(), reader) {
            (Flow::Subscriber, None) if self.counts().pulls.have_node() => {
                Some(Halt::Resting(delivered))
            }
            (Flow::Combines, Some(thread)) if is_other(thread) => {
                self.moves_of_idle_inputs().map(Halt::Opening)
            }
            _ => None,
        }
    }

    pub(super) fn is_still_at(&self, halt: Halt) -> bool {
        let counts = self.counts();
        counts.is_live() && self.halt(self.progress(), counts.pulls.reader()) == Some(halt)
    }

    fn moves_of_idle_inputs(&self) -> Option<usize> {
        let links = self.0.links.lock();
        links.inputs.iter().map(Self::counts).try_fold(0_usize, |moves, input| {
            let own = input.delivered().wrapping_add(input.pulls.count());
            input.pulls.reader().is_none().then_some(moves.wrapping_add(own))
        })
    }
}
