//! The inners that are subscribed to and run at once, merged in the order that their values come.

use crate::collections::Queue;
use crate::collections::table::{Key, Table};
use crate::machine::{Context, Input, Machine, Signal};
use crate::{Demand, Publisher};

/// Each inner keeps its slot, and its lease `L`, until its values have been delivered.
pub(super) struct Inners<U, L = ()> {
    table: Table<Inner<L>>,
    /// Values that wait for demand, each with its inner's key.
    results: Queue<(Key, U)>,
    /// Whether they have been asked for everything.
    pub(super) is_unlimited: bool,
}

struct Inner<L> {
    /// Absent once it has ended.
    input: Option<Input>,
    /// How many of `results` are its own.
    held: usize,
    lease: L,
}

impl<U: Send + 'static, L> Inners<U, L> {
    pub(super) fn new() -> Self {
        Self { table: Table::new(), results: Queue::new(), is_unlimited: false }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    #[inline]
    pub(super) fn held(&self) -> usize {
        self.results.len()
    }

    #[inline(never)]
    pub(super) fn subscribe<Q: Publisher, M: Machine>(
        &mut self,
        inner: Q,
        lease: L,
        wrap: impl Fn(Key, Signal<Q::Output, Q::Failure>) -> M::Event + Send + Sync + 'static,
        cx: &mut impl Context<M>,
    ) {
        let key = self.table.next_key();
        let input = cx.internals().subscribe_one_by_one(inner, move |signal| wrap(key, signal));
        self.table.insert(Inner { input: Some(input), held: 0, lease });
    }

    #[inline]
    pub(super) fn take_value<M: Machine<Output = U>>(
        &mut self,
        key: Key,
        value: U,
        cx: &mut impl Context<M>,
    ) {
        if self.results.is_empty() && !cx.demand().is_none() {
            cx.send(value);
            self.attend(key, cx);
        } else {
            self.table.at(key).held += 1;
            self.results.push_back((key, value));
        }
    }

    /// Returns the lease, if that frees the slot.
    #[inline]
    pub(super) fn take_end(&mut self, key: Key) -> Option<L> {
        let inner = self.table.at(key);
        inner.input = None;
        if inner.held == 0 { Some(self.table.remove(key)?.lease) } else { None }
    }

    /// Acts on the subscriber's demand. `release` gets the leases of the slots that this frees.
    #[inline(always)]
    pub(super) fn advance<M: Machine<Output = U>>(
        &mut self,
        release: impl FnMut(L),
        cx: &mut impl Context<M>,
    ) {
        if !self.is_unlimited && cx.demand().is_unlimited() {
            self.ask_for_everything(cx);
        }
        if !self.results.is_empty() {
            self.flush(release, cx);
        }
    }

    #[cold]
    fn ask_for_everything<M: Machine>(&mut self, cx: &mut impl Context<M>) {
        self.is_unlimited = true;
        for input in self.table.iter().filter_map(|(_, inner)| inner.input) {
            cx.request(input, Demand::UNLIMITED);
        }
    }

    #[inline(never)]
    pub(super) fn flush<M: Machine<Output = U>>(
        &mut self,
        mut release: impl FnMut(L),
        cx: &mut impl Context<M>,
    ) {
        while !cx.demand().is_none()
            && let Some((key, value)) = self.results.pop_front()
        {
            self.table.at(key).held -= 1;
            cx.send(value);
            self.attend(key, cx).map(&mut release);
        }
    }

    /// Once an inner's values are delivered, asks it for another, or frees its slot.
    #[inline]
    fn attend<M: Machine>(&mut self, key: Key, cx: &mut impl Context<M>) -> Option<L> {
        match *self.table.at(key) {
            Inner { held: 1.., .. } => {}
            Inner { input: None, .. } => return self.take_end(key),
            Inner { input: Some(input), .. } => {
                let quota = cx.internals().quota();
                cx.request_up_to(input, quota);
            }
        }
        None
    }
}
