//! Calls to an upstream, made outside the turn and in constant stack (rule 8).
//!
//! A synchronous source sends from inside `subscribe` and `request`. If those were called during a
//! turn, its values would pile up in the serializer's queue, so they are noted as errands and run
//! afterwards. The values that an errand brings may cause further errands. These run at once,
//! nested, because the source below them may go on for ever.
//!
//! Once errands are nested `MAX_NESTING` deep, they are instead left to the loop that runs an
//! earlier errand of the same owner, in two cases:
//!
//! - that errand's source has just ended, so it is most likely about to return. This is what
//!   flattens `retry`, `concat` and a queue of inner publishers;
//! - all of that nesting is one owner's, as with a publisher that feeds itself.

use std::cell::RefCell;

use smallvec::{SmallVec, smallvec};

use super::unwind::Shield;
use crate::sync::per_thread;
use crate::{AnySubscription, Demand, Subscription};

const MAX_NESTING: usize = 8;

pub(super) type Errands = SmallVec<[Errand; 2]>;

pub(super) struct Errand {
    /// Which of its owner's inputs this drives.
    pub(super) input: u64,
    pub(super) call: Call,
}

pub(super) enum Call {
    Request(AnySubscription, Demand),
    Run(Box<dyn FnOnce()>),
}

/// One loop of errands on this thread's stack.
struct Frame {
    owner: usize,
    input: u64,
    left: Vec<Errand>,
}

per_thread! {
    static FRAMES: RefCell<Vec<Frame>> = RefCell::new(Vec::new());
}

/// `None` on a thread that is shutting down, where errands simply nest.
#[inline(always)]
fn with_frames<R>(access: impl FnOnce(&mut Vec<Frame>) -> R) -> Option<R> {
    FRAMES.try_with(|frames| access(&mut frames.borrow_mut())).ok()
}

/// Runs `errands` in order. `owner` is the address of what they are for, and `ended` the input
/// whose end caused them, if one did. `on_panic` is told the input of an errand that panics.
pub(super) fn run(
    owner: usize,
    ended: Option<u64>,
    errands: &mut Errands,
    shield: &mut Shield,
    on_panic: &dyn Fn(u64),
) {
    with_frames(|frames| {
        if frames.len() < MAX_NESTING {
            return;
        }
        let mut own = frames.iter_mut().rev().filter(|frame| frame.owner == owner);
        if let Some(innermost) = own.next()
            && (ended == Some(innermost.input) || 1 + own.count() >= MAX_NESTING)
        {
            innermost.left.extend(errands.drain(..));
        }
    });

    // A stack, so that what an errand leaves runs before its siblings, as it would have if nested.
    errands.reverse();
    while let Some(Errand { input, call }) = errands.pop() {
        with_frames(|frames| frames.push(Frame { owner, input, left: Vec::new() }));
        let outcome = shield.attempt(|| match call {
            Call::Request(subscription, demand) => subscription.request(demand),
            Call::Run(job) => job(),
        });
        if outcome.is_none() {
            shield.clean_up(|| on_panic(input));
        }
        with_frames(|frames| {
            if let Some(frame) = frames.pop()
                && !frame.left.is_empty()
            {
                errands.extend(frame.left.into_iter().rev());
            }
        });
    }
}

/// Runs `job`, which may cause the same call again, as a task does on a scheduler that runs work
/// in place.
pub(super) fn repeat(owner: usize, job: impl FnOnce() + 'static, shield: &mut Shield) {
    let errand = Errand { input: 0, call: Call::Run(Box::new(job)) };
    run(owner, Some(0), &mut smallvec![errand], shield, &|_| {});
}
