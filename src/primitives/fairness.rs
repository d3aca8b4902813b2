//! Lets the sources that work on one thread take turns (rule 15).
//!
//! A synchronous source sends from inside `subscribe` and `request`, and may never stop. So whoever
//! makes such calls for several sources, or on a scheduler, opens a [`Scope`] around them, and names
//! it in a hint. A source that has had its turn finds that scope on its thread, [`postpone`]s the
//! rest of its work there, and returns. Demand is not touched, so this needs nothing of the pacing,
//! and a value that a filter drops counts like any other.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::mem::{self, ManuallyDrop};

use crate::protocol::{Origin, Pull, Scope, TurnLength};
use crate::sync::per_thread;

/// How many values a turn is.
pub(crate) const TURN: usize = 1024;

/// Scopes that are nested more deeply than this are not recorded, and take no work.
const MAX_DEPTH: usize = 128;

/// How much work may wait in a scope before a source that brings in more has to let it run.
const CROWD: usize = 8;

/// The rest of a source's work.
pub(crate) struct Work {
    pub(crate) run: Box<dyn FnOnce() + Send>,
    /// Whether a turn was used up before it. If not, it only wants to come after the others.
    pub(crate) ends_turn: bool,
    /// Whether other subscribers need it too, so that a cancel must not be the end of it.
    pub(crate) is_shared: bool,
}

impl Work {
    /// What is left to do when a turn has been used up.
    pub(crate) fn rest(run: impl FnOnce() + Send + 'static) -> Self {
        Self { run: Box::new(run), ends_turn: true, is_shared: false }
    }
}

/// The owners of the scopes on this thread's stack.
struct Open {
    depth: Cell<usize>,
    owners: [Cell<usize>; MAX_DEPTH],
}

struct Postponed {
    owner: usize,
    /// How many nested calls have returned without running it.
    skips: usize,
    work: Work,
}

per_thread! {
    /// How many values the loops on this thread have read, wrapping.
    static SPENT: Cell<usize> = Cell::new(0);
}
per_thread! {
    static MAY_BLOCK: Cell<bool> = Cell::new(false);
}
per_thread! {
    static OPEN: Open = Open { depth: Cell::new(0), owners: [const { Cell::new(0) }; MAX_DEPTH] };
}
per_thread! {
    static POSTPONED: ManuallyDrop<RefCell<VecDeque<Postponed>>> =
        ManuallyDrop::new(RefCell::new(VecDeque::new()));
}

/// Measures one turn of a loop.
pub(crate) struct Meter {
    /// Of the loop's own values.
    left: usize,
    /// The thread's count at the start, if work further down is part of the turn.
    start: Option<usize>,
}

impl Meter {
    pub(crate) fn start(scope: Option<Scope>) -> Self {
        let length = scope.map(Scope::turn_length);
        Self {
            left: if length == Some(TurnLength::Long) { 2 * TURN } else { TURN },
            start: (length == Some(TurnLength::Inclusive)).then(|| SPENT.with(Cell::get)),
        }
    }

    /// Counts one more value, unless the turn is over.
    #[inline]
    pub(crate) fn take(&mut self) -> bool {
        let spent = SPENT.with(|spent| spent.replace(spent.get().wrapping_add(1)));
        if self.left == 0 || self.start.is_some_and(|start| spent.wrapping_sub(start) >= TURN) {
            return self.extend(spent);
        }
        self.left -= 1;
        true
    }

    #[cold]
    fn extend(&mut self, spent: usize) -> bool {
        if self.start.is_none() {
            return false;
        }
        let is_alone = !is_anyone_waiting();
        // The inner that has just used the turn up is first in line, and must not have two running.
        let opens_another = self.left > 0 && is_anything_postponed();
        *self = Self { left: if is_alone { TURN - 1 } else { 0 }, start: Some(spent) };
        is_alone || opens_another
    }
}

/// Gives back to a pull's turn the steps that only started an inner publisher, so that a short run of
/// them keeps its order as a short sequence does.
pub(crate) struct Refund {
    skipped: usize,
    /// What is left to give. Inners that send nothing must not keep the turn for ever.
    spare: usize,
}

impl Refund {
    pub(crate) const NEW: Self = Self { skipped: 0, spare: 3 * TURN };

    #[inline]
    pub(crate) fn note(&mut self, has_skipped: bool) {
        self.skipped += usize::from(has_skipped);
    }

    /// How many more steps `source` gets, now that it has used up those it had.
    #[inline]
    pub(crate) fn claim(&mut self, source: &impl Pull) -> usize {
        let steps = mem::take(&mut self.skipped).min(self.spare);
        self.spare -= steps;
        if steps > 0 && source.origin() == Origin::Inners { steps } else { 0 }
    }
}

/// Whether a source whose turns are inclusive has anyone to make way for.
#[cold]
fn is_anyone_waiting() -> bool {
    may_block() || is_anything_postponed()
}

/// Whether a loop that has had its turn should now leave its thread to `scope`.
pub(crate) fn should_yield(scope: Option<Scope>) -> bool {
    scope.is_some_and(|scope| scope.turn_length() != TurnLength::Inclusive || is_anyone_waiting())
}

/// Counts values that this thread has read with no meter.
#[inline]
pub(crate) fn spend(values: usize) {
    SPENT.with(|spent| spent.set(spent.get().wrapping_add(values)));
}

/// Opens the scope of `owner` around `calls`, which must not unwind. Before the outermost such call
/// returns, it must have taken all that was postponed there.
#[inline]
pub(crate) fn within<R>(owner: usize, calls: impl FnOnce() -> R) -> R {
    let depth = open(owner);
    let result = calls();
    close(depth);
    result
}

#[inline]
fn open(owner: usize) -> usize {
    OPEN.with(|open| {
        let depth = open.depth.replace(open.depth.get() + 1);
        if let Some(slot) = open.owners.get(depth) {
            slot.set(owner);
        }
        depth
    })
}

#[inline]
fn close(depth: usize) {
    OPEN.with(|open| open.depth.set(depth));
}

/// Like [`within`], for a task of `subscribe_on`.
pub(crate) fn on_scheduler<R>(owner: usize, calls: impl FnOnce() -> R) -> R {
    let outer = MAY_BLOCK.with(|cell| cell.replace(true));
    let result = within(owner, calls);
    MAY_BLOCK.with(|cell| cell.set(outer));
    result
}

/// Whether this thread was given to a source, which is free to block it.
pub(crate) fn may_block() -> bool {
    MAY_BLOCK.with(Cell::get)
}

/// How many calls on this thread's stack have the scope of `owner` open.
pub(crate) fn depth_of(owner: usize) -> usize {
    OPEN.with(|open| {
        open.owners.iter().take(open.depth.get()).filter(|it| it.get() == owner).count()
    })
}

pub(crate) fn is_open(scope: Scope) -> bool {
    depth_of(scope.owner()) > 0
}

/// Leaves `work` to the scope of `owner`, which must be open on this thread.
pub(crate) fn postpone(owner: usize, work: Work) {
    with_postponed(|all| all.push_back(Postponed { owner, skips: 0, work }));
}

/// Whether any scope has work.
#[inline]
pub(crate) fn is_anything_postponed() -> bool {
    with_postponed(|all| !all.is_empty())
}

pub(crate) fn has_work(owner: usize) -> bool {
    with_postponed(|all| all.iter().any(|postponed| postponed.owner == owner))
}

/// The oldest work of a scope.
pub(crate) fn take(owner: usize) -> Option<Work> {
    with_postponed(|all| {
        let oldest = all.remove(all.iter().position(|postponed| postponed.owner == owner)?)?;
        if all.is_empty() {
            *all = VecDeque::new();
        }
        Some(oldest.work)
    })
}

/// All the work of a scope, oldest first.
pub(crate) fn take_all(owner: usize) -> VecDeque<Work> {
    std::iter::from_fn(|| take(owner)).collect()
}

/// For a nested call that would leave the work to an outer one. Returns how much of it has to run
/// now all the same, because the source in between is in no hurry to return.
pub(crate) fn overdue(owner: usize) -> usize {
    with_postponed(|all| {
        let mut own = all.iter_mut().filter(|postponed| postponed.owner == owner);
        let Some(oldest) = own.next() else { return 0 };
        oldest.skips += 1;
        let count = 1 + own.count();
        if count >= CROWD || oldest.skips >= 4 * TURN { count } else { 0 }
    })
}

#[inline]
fn with_postponed<R>(access: impl FnOnce(&mut VecDeque<Postponed>) -> R) -> R {
    POSTPONED.with(|all| access(&mut all.borrow_mut()))
}
