//! How a diagnosis gets past an operator that a user wrote from the traits.
//!
//! Such an operator calls plain `subscribe` on its upstream, with a subscriber that knows of no node.
//! So while its own `subscribe` runs, its node waits here, and the first of the library's publishers
//! that is handed a user's subscriber takes it as its parent.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use super::Watch;
use crate::protocol::BoxSubscriber;
use crate::sync::per_thread;
use crate::{Publisher, Subscriber};

per_thread! {
    static WAITING: ManuallyDrop<Cell<Option<Watch>>> = ManuallyDrop::new(Cell::new(None));
}

/// Puts back what was waiting before it.
pub(crate) struct Detour(Option<Watch>);

impl Detour {
    /// Leaves `watch` waiting until this is dropped.
    pub(super) fn begin(watch: Watch) -> Self {
        Self(WAITING.with(|waiting| waiting.replace(Some(watch))))
    }

    /// Called before the operator's subscriber runs, whose own pipelines are no part of this one.
    pub(super) fn abort() {
        WAITING.with(|waiting| waiting.take());
    }

    /// Takes the node that is waiting, until this is dropped: the operator may have another input.
    #[inline]
    pub(crate) fn end() -> Option<Self> {
        WAITING.with(|waiting| waiting.take()).map(|watch| Self(Some(watch)))
    }

    #[cold]
    pub(crate) fn rejoin<P: Publisher>(
        self,
        publisher: P,
        subscriber: impl Subscriber<Input = P::Output, Failure = P::Failure>,
    ) {
        let parent = self.0.as_ref().expect("a detour ends only where a node is waiting");
        P::subscribe_watched(publisher, BoxSubscriber::new(subscriber), parent);
    }
}

impl Drop for Detour {
    fn drop(&mut self) {
        WAITING.with(|waiting| waiting.set(self.0.take()));
    }
}
