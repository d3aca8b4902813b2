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
    /// The operator's node, if there is a diagnosis.
    fn watch(&self) -> Option<&Watch>;

    /// The tally to build the pull of `input` with.
    fn of_input<P: Publisher>(&self, input: &P) -> Self;

    /// Another handle, for inputs that are made later and for what the operator holds. It counts nothing.
    fn share(&self) -> Self;

    /// Counts what `pull` sends as the operator's own.
    fn count<V: Pull>(self, pull: V) -> impl Pull<Output = V::Output, Failure = V::Failure>;

    /// For a step that has no node: its closure runs as part of its upstream's delivery.
    fn nest<V: Pull>(pull: V) -> impl Pull<Output = V::Output, Failure = V::Failure>;

    /// The pull of one of the operator's inputs.
    #[inline(always)]
    fn pull<P: Publisher>(
        &self,
        input: P,
    ) -> impl Pull<Output = P::Output, Failure = P::Failure> + use<Self, P> {
        let tally = self.of_input(&input);
        P::into_pull(input, tally)
    }

    /// The pull of an operator that, read in place, sends just what `input` does.
    #[inline(always)]
    fn relay<P: Publisher>(self, input: P) -> impl Pull<Output = P::Output, Failure = P::Failure> {
        let source = self.pull(input);
        self.count(source)
    }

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
    fn count<V: Pull>(self, pull: V) -> impl Pull<Output = V::Output, Failure = V::Failure> {
        pull
    }

    #[inline(always)]
    fn nest<V: Pull>(pull: V) -> impl Pull<Output = V::Output, Failure = V::Failure> {
        pull
    }
}
