//! What a stage does outside its turn: calls to its inputs, and their turns on a thread (rule 15).
//!
//! None of it depends on the machine's types, so it is compiled once.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Input;
use super::inputs::Kind;
use super::upstreams::Upstreams;
use crate::primitives::closing::{self, PendingRelease};
use crate::primitives::deferred::{self, Call, Cause, DeferredCall, DeferredCalls, Job};
use crate::primitives::fairness::{self, Work};
use crate::primitives::serializer::Purpose;
use crate::primitives::unwind::{Shield, shielded};
use crate::protocol::Scope;
use crate::{Cancellable, Demand};

/// A stage, with its types hidden.
pub(super) trait AnyStage: Send + Sync {
    fn share_any(&self) -> Arc<dyn AnyStage>;

    /// Names it as the owner of deferred calls and of a scope.
    fn address(&self) -> usize;

    fn upstreams(&self) -> &Upstreams;

    /// Where it may give up its own turn.
    fn outer_scope(&self) -> Option<Scope>;

    /// Ends `input` with the event that its record has.
    fn conclude(&self, purpose: Purpose, input: Input);

    fn wake(&self, purpose: Purpose);
}

impl dyn AnyStage {
    /// An input whose `subscribe` or `request` panics may have kept its subscriber. So it is
    /// cancelled, and the machine sees it as abandoned.
    ///
    /// `owner` is the stage's address, and `kind` is that of the input that is the `cause`.
    pub(super) fn run_deferred(
        &self,
        owner: usize,
        cause: Cause,
        kind: Kind,
        calls: DeferredCalls,
        shield: &mut Shield,
    ) -> Demand {
        fairness::within(owner, || {
            let on_panic = |input: Input, shield: &mut Shield| self.give_up_on(input, shield);
            let reply = deferred::run(owner, cause, calls, shield, &on_panic);
            if fairness::is_anything_postponed() {
                self.give_turns(kind, true, shield);
            }
            reply
        })
    }

    /// Runs `calls` once what the machine cancelled has been released (rule 16).
    #[cold]
    pub(super) fn run_deferred_after(
        &self,
        cancelled: PendingRelease,
        calls: DeferredCalls,
        shield: &mut Shield,
    ) {
        let stage = self.share_any();
        shield.attempt(|| cancelled.then(move || stage.run_deferred_apart(Kind::Pushed, calls)));
    }

    fn run_deferred_apart(&self, kind: Kind, calls: DeferredCalls) {
        shielded(|shield| self.run_deferred(self.address(), Cause::default(), kind, calls, shield));
    }

    #[cold]
    fn give_up_on(&self, input: Input, shield: &mut Shield) {
        shield.clean_up(|| self.upstreams().cancel(input));
        shield.clean_up(|| self.conclude(Purpose::Deliver, input));
    }

    /// Cancels every input and timer, and allows the stage's own release once they have had theirs.
    pub(super) fn cancel_inputs(&self) {
        let upstreams = self.upstreams();
        let subscriptions = upstreams.close();
        if subscriptions.as_ref().is_some_and(Vec::is_empty) && !closing::is_any() {
            return upstreams.note_released();
        }
        shielded(|shield| {
            let is_first = subscriptions.is_some();
            let cancelled = closing::cancel_in_order(upstreams, || {
                // One upstream's panicking destructor must not keep the cancel from the others.
                for subscription in subscriptions.into_iter().flatten() {
                    shield.attempt(move || subscription.cancel());
                }
            });
            if is_first && cancelled.is_released() {
                upstreams.note_released();
            } else if is_first {
                let stage = self.share_any();
                let release = move || {
                    stage.upstreams().note_released();
                    stage.wake(Purpose::Deliver);
                };
                shield.attempt(|| cancelled.then(release));
            }
        });
    }

    /// What a cancel from the subscriber does, once it has closed the serializer.
    pub(super) fn cancel(&self, is_held_here: bool) {
        shielded(|shield| {
            shield.attempt(|| self.cancel_inputs());
            // The nudge makes sure of another step, which ends it.
            if is_held_here {
                closing::begin(self.upstreams());
            }
            shield.attempt(|| self.wake(Purpose::Deliver));
        });
    }

    /// A deferred call that concludes `input` once the calls before it have returned.
    pub(super) fn after_calls(&self, input: Input) -> Call {
        let stage = self.share_any();
        Call::Run(Box::new(move || stage.conclude(Purpose::Control, input)))
    }

    /// A deferred call that concludes `input` once everything else on this thread has had a turn.
    pub(super) fn after_turn(&self, input: Input, kind: Kind) -> Call {
        let (stage, ends_turn) = (self.share_any(), kind == Kind::NextTurn);
        let purpose = if ends_turn { Purpose::Deliver } else { Purpose::Control };
        self.postponing(Work { ends_turn, ..Work::rest(move || stage.conclude(purpose, input)) })
    }

    /// A deferred call that does `job` for `input` once everything else on this thread has had a turn.
    pub(super) fn subscribe_after_turn(&self, input: Input, job: Box<dyn Job + Send>) -> Call {
        let stage = self.share_any();
        let calls = move || DeferredCalls::one(DeferredCall { input, call: Call::Run(job) });
        self.postponing(Work::rest(move || stage.run_deferred_apart(Kind::Return, calls())))
    }

    /// A deferred call that tells every input the intent.
    pub(super) fn announcement(&self) -> Call {
        let stage = self.share_any();
        Call::Run(Box::new(move || stage.upstreams().announce_to_all()))
    }

    fn postponing(&self, work: Work) -> Call {
        let owner = self.address();
        Call::Run(Box::new(move || match fairness::depth_of(owner) {
            0 => (work.run)(),
            _ => fairness::postpone(owner, work),
        }))
    }

    /// `caller` is the kind of input that is further up the stack, or any other kind for the subscriber
    /// or the stage itself. Work can be left to one that waits, which returns within a turn, but one
    /// that is pushed to may block as soon as it has the thread back.
    ///
    /// `has_worked` says whether the stage has had a turn of its own since it was called.
    #[cold]
    fn give_turns(&self, caller: Kind, mut has_worked: bool, shield: &mut Shield) {
        let owner = self.address();
        let is_pushed = matches!(caller, Kind::Pushed | Kind::Prefetched);
        if !is_pushed && fairness::depth_of(owner) > 1 {
            for work in (0..fairness::overdue(owner)).map_while(|_| fairness::take(owner)) {
                shield.attempt(work.run);
            }
            return;
        }
        let is_own = !is_pushed && caller != Kind::Pulled;
        let outer = self.outer_scope().filter(|it| is_own && fairness::is_open(*it));
        while let Some(work) = fairness::take(owner) {
            if let Some(outer) = outer.filter(|_| has_worked && work.ends_turn) {
                let (stage, mut rest) = (self.share_any(), fairness::take_all(owner));
                rest.push_front(work);
                let is_shared = rest.iter().any(|work| work.is_shared);
                let rest = Work { is_shared, ..Work::rest(move || stage.resume(rest)) };
                return fairness::postpone(outer.owner(), rest);
            }
            has_worked |= work.ends_turn;
            shield.attempt(work.run);
        }
    }

    fn resume(&self, rest: VecDeque<Work>) {
        shielded(|shield| {
            fairness::within(self.address(), || {
                rest.into_iter().for_each(|work| fairness::postpone(self.address(), work));
                self.give_turns(Kind::Return, false, shield);
            });
        });
    }
}
