//! Calls to an upstream, made outside the turn and in constant stack (rule 8).
//!
//! A synchronous source sends from inside `subscribe` and `request`. If those were called during a
//! turn, its values would pile up in the serializer's queue, so the calls are noted and made
//! afterwards. The values that one brings may cause further calls. These run at once, nested,
//! because the source below them may go on for ever.
//!
//! The first `MAX_NESTING` levels cost nothing but their count. Deeper ones keep a frame, and leave
//! their calls to an earlier frame of the same owner in two cases:
//!
//! - that frame's source has just ended, so it is most likely about to return. This is what
//!   flattens `retry`, `concat` and a queue of inner publishers;
//! - the owner has `MAX_NESTING` frames, as with a publisher that feeds itself.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use super::input::Input;
use super::unwind::Shield;
use crate::collections::table::Key;
use crate::sync::per_thread;
use crate::{AnySubscription, Demand, Subscription};

const MAX_NESTING: usize = 8;

pub(crate) struct DeferredCall {
    /// Which of its owner's inputs this drives.
    pub(crate) input: Input,
    pub(crate) call: Call,
}

pub(crate) enum Call {
    Request(AnySubscription, Demand),
    Run(Box<dyn Job>),
}

/// A `FnOnce` that may keep its box.
pub(crate) trait Job {
    fn run(self: Box<Self>);
}

impl<F: FnOnce()> Job for F {
    fn run(self: Box<Self>) {
        self();
    }
}

/// A list with a place for the first, since a turn seldom leaves more.
pub(crate) struct DeferredCalls {
    first: DeferredCall,
    others: Option<Vec<DeferredCall>>,
}

impl DeferredCalls {
    pub(crate) fn one(first: DeferredCall) -> Self {
        Self { first, others: None }
    }

    #[inline]
    pub(crate) fn push(this: &mut Option<Self>, deferred: DeferredCall) {
        match this {
            Some(calls) => calls.others.get_or_insert_default().push(deferred),
            None => _ = this.get_or_insert(Self { first: deferred, others: None }),
        }
    }
}

/// The call that left some deferred calls.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Cause {
    /// The serial of the input that made it, or zero.
    serial: u64,
    /// Whether it is that input's end, and not its `receive`.
    is_end: bool,
}

impl Cause {
    #[inline]
    pub(crate) fn is_end(self) -> bool {
        self.is_end
    }

    #[inline]
    pub(crate) fn value(input: Input) -> Self {
        Self { serial: input.serial, is_end: false }
    }

    #[inline]
    pub(crate) fn end(input: Input) -> Self {
        Self { serial: input.serial, is_end: true }
    }
}

/// The innermost call of `run` on a thread.
#[derive(Clone, Copy)]
struct Level {
    depth: usize,
    owner: usize,
    /// The serial of the input whose value caused it, or zero.
    sender: u64,
}

/// One loop of deeply nested deferred calls.
struct Frame {
    owner: usize,
    input: Input,
    left: Vec<DeferredCall>,
}

per_thread! {
    static LEVEL: Cell<Level> = Cell::new(Level { depth: 0, owner: 0, sender: 0 });
}
per_thread! {
    /// What the innermost call of `run` is to return.
    static REPLY: Cell<Demand> = Cell::new(Demand::NONE);
}
per_thread! {
    static FRAMES: ManuallyDrop<RefCell<Vec<Frame>>> = ManuallyDrop::new(RefCell::new(Vec::new()));
}

/// Runs `calls` in order, and returns what they [added to the reply](add_to_reply).
///
/// `owner` is the address of what they are for. `on_panic` is told the input of one that panics.
#[inline(always)]
pub(crate) fn run(
    owner: usize,
    cause: Cause,
    calls: DeferredCalls,
    shield: &mut Shield,
    on_panic: &impl Fn(Input, &mut Shield),
) -> Demand {
    let sender = if cause.is_end { 0 } else { cause.serial };
    let outer = LEVEL.with(Cell::get);
    let depth = outer.depth + 1;
    LEVEL.with(|level| level.set(Level { depth, owner, sender }));
    let outer_reply = REPLY.with(|reply| reply.replace(Demand::NONE));
    if depth > MAX_NESTING {
        run_in_frames(owner, cause, calls, shield, on_panic);
    } else {
        calls.first.run(shield, on_panic);
        if let Some(others) = calls.others {
            run_each(others, shield, on_panic);
        }
    }
    LEVEL.with(|level| level.set(outer));
    REPLY.with(|reply| reply.replace(outer_reply))
}

#[inline(never)]
fn run_each(calls: Vec<DeferredCall>, shield: &mut Shield, on_panic: &dyn Fn(Input, &mut Shield)) {
    calls.into_iter().for_each(|deferred| deferred.run(shield, on_panic));
}

/// Has `sender`'s `receive` return `demand`, if its deferred calls are what this thread is running.
/// Returns whether they are.
#[inline]
pub(crate) fn add_to_reply(owner: usize, sender: Input, demand: Demand) -> bool {
    let level = LEVEL.with(Cell::get);
    let is_senders = level.owner == owner && level.sender == sender.serial;
    if is_senders {
        REPLY.with(|reply| reply.set(reply.get() + demand));
    }
    is_senders
}

/// Runs `job`, which may cause the same call again, as a task does on a scheduler that runs work
/// in place.
pub(crate) fn repeat(owner: usize, job: impl FnOnce() + 'static, shield: &mut Shield) {
    // As one input that has always just ended, each repeat is left to the frame before it.
    let input = Input::new(Key::FIRST, 1);
    let first = DeferredCall { input, call: Call::Run(Box::new(job)) };
    run(owner, Cause::end(input), DeferredCalls::one(first), shield, &|_, _| {});
}

impl DeferredCall {
    #[inline(always)]
    fn run(self, shield: &mut Shield, on_panic: &dyn Fn(Input, &mut Shield)) {
        let outcome = shield.attempt(|| match self.call {
            Call::Request(subscription, demand) => subscription.request(demand),
            Call::Run(job) => job.run(),
        });
        if outcome.is_none() {
            on_panic(self.input, shield);
        }
    }
}

#[cold]
fn run_in_frames(
    owner: usize,
    cause: Cause,
    calls: DeferredCalls,
    shield: &mut Shield,
    on_panic: &dyn Fn(Input, &mut Shield),
) {
    let mut others = calls.others.unwrap_or_default();
    let first = with_frames(|frames| {
        let mut own = frames.iter_mut().rev().filter(|frame| frame.owner == owner);
        if let Some(innermost) = own.next()
            && (cause == Cause::end(innermost.input) || 1 + own.count() >= MAX_NESTING)
        {
            innermost.left.push(calls.first);
            innermost.left.append(&mut others);
            return None;
        }
        Some(calls.first)
    });
    // A stack, so that what a deferred call leaves runs before its siblings, as it would have if nested.
    let (mut stack, mut next) = (others, first);
    stack.reverse();
    while let Some(deferred) = next {
        with_frames(|frames| frames.push(Frame { owner, input: deferred.input, left: Vec::new() }));
        deferred.run(shield, on_panic);
        if let Some(frame) = with_frames(Vec::pop) {
            stack.extend(frame.left.into_iter().rev());
        }
        next = stack.pop();
    }
    with_frames(|frames| {
        if frames.is_empty() {
            *frames = Vec::new();
        }
    });
}

fn with_frames<R>(access: impl FnOnce(&mut Vec<Frame>) -> R) -> R {
    FRAMES.with(|frames| access(&mut frames.borrow_mut()))
}
