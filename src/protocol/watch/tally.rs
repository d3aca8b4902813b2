//! How a diagnosis follows a pipeline that is read in place.
//!
//! An operator builds its pull with a [`Tally`], and is compiled once for each kind. So a diagnosed
//! pipeline runs the same loops as any other, and the others have nothing in theirs.

use super::Watch;
use crate::Publisher;
use crate::protocol::Pull;

/// Keeps the books of one operator while it is read in place.
///
/// It is `pub` because a hidden item of `Publisher` names it. No path exports it.
pub trait Tally: Send + Sized + 'static {
    type Counted<V: Pull>: Pull<Output = V::Output, Failure = V::Failure>;

    /// The operator's node, if there is a diagnosis.
    fn watch(&self) -> Option<&Watch>;

    /// The tally to build the pull of `input` with. `pull_of!` does both.
    fn of_input<P: Publisher>(&self, input: &P) -> Self;

    /// Another handle, for inputs that are made later and for what the operator holds. It counts nothing.
    fn share(&self) -> Self;

    /// Counts what `pull` sends as the operator's own.
    fn count<V: Pull>(self, pull: V) -> Self::Counted<V>;

    /// What stands for `count` in a step that has no node, so that its closure runs as part of its upstream's delivery.
    fn nester<V: Pull>(&self) -> fn(V) -> Self::Counted<V>;

    /// Changes the number of values that the operator has taken in and would lose to a failure.
    #[inline(always)]
    fn note_held(&self, change: impl FnOnce(usize) -> usize) {
        if let Some(watch) = self.watch() {
            watch.counts().pulls.change_in_hand(change);
        }
    }
}

/// The tally of a pipeline that is not diagnosed.
pub(crate) struct Uncounted;

impl Tally for Uncounted {
    type Counted<V: Pull> = V;

    #[inline(always)]
    fn watch(&self) -> Option<&Watch> {
        None
    }

    #[inline(always)]
    fn of_input<P: Publisher>(&self, _input: &P) -> Self {
        Self
    }

    #[inline(always)]
    fn share(&self) -> Self {
        Self
    }

    #[inline(always)]
    fn count<V: Pull>(self, pull: V) -> V {
        pull
    }

    #[inline(always)]
    fn nester<V: Pull>(&self) -> fn(V) -> V {
        std::convert::identity
    }
}
