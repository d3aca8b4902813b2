//! The upstream's end, in an operator whose values take time on their way through.

use crate::machine::{Context, End, Machine};

pub(super) struct PendingEnd<E>(Option<End<E>>);

impl<E> PendingEnd<E> {
    pub(super) fn new() -> Self {
        Self(None)
    }

    pub(super) fn set(&mut self, end: End<E>) {
        self.0 = Some(end);
    }

    /// Passes the end on once no value is left before it. A failure does not wait for values that
    /// the subscriber may never ask for (rules 3 and 14).
    #[inline]
    pub(super) fn settle<M: Machine<Failure = E>>(
        &mut self,
        has_values: bool,
        cx: &mut impl Context<M>,
    ) {
        let is_due = |end: &mut End<E>| {
            !has_values
                || !(matches!(end, End::Finished) || cx.reads_to_end() || !cx.demand().is_none())
        };
        if let Some(end) = self.0.take_if(is_due) {
            cx.end(end);
        }
    }
}
