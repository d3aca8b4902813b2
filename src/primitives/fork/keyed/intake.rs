//! What the lanes of a keyed fork ask of their upstream, taken together (rules 9 and 14).

use std::{mem, ptr};

use crate::primitives::fork::lanes::WINDOW;
use crate::primitives::{Link, fairness};
use crate::protocol::{Intent, Scope, TurnLength};
use crate::sync::Mutex;
use crate::{Demand, Hint, Subscription};

/// What one lane adds to the totals, or those totals. A closed lane adds nothing.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Tally {
    pub(super) open: usize,
    /// Demand that no queued value covers, up to a window for each lane.
    pub(super) wanted: usize,
    /// Queued values that hold the upstream back.
    pub(super) backlog: usize,
    /// Subscribers that limit their own demand.
    pub(super) limited: usize,
}

pub(super) struct Intake {
    pub(super) link: Link,
    upstream_waits: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    total: Tally,
    /// What the upstream has been asked for and has not yet sent.
    outstanding: Demand,
    /// The intent that the upstream has last been told, or is about to be.
    announced: Intent,
}

impl Intake {
    pub(super) fn new(upstream_waits: bool) -> Self {
        Self { link: Link::new(Demand::NONE), upstream_waits, state: Mutex::default() }
    }

    /// Replaces a lane's part of the totals.
    pub(super) fn revise(&self, old: Tally, new: Tally) {
        let total = &mut self.state.lock().total;
        total.open = total.open - old.open + new.open;
        total.wanted = total.wanted - old.wanted + new.wanted;
        total.backlog = total.backlog - old.backlog + new.backlog;
        total.limited = total.limited - old.limited + new.limited;
    }

    pub(super) fn is_deserted(&self) -> bool {
        self.state.lock().total.open == 0
    }

    /// Whether the branches have queued so much that the upstream is asked for nothing.
    pub(super) fn is_full(&self) -> bool {
        self.upstream_waits && self.state.lock().total.backlog >= WINDOW
    }

    /// Runs `delivery`, which must not unwind, and after which the caller must top up.
    ///
    /// A synchronous upstream that was started from inside it could keep that lane waiting for ever.
    pub(super) fn during<R>(&self, delivery: impl FnOnce() -> R) -> R {
        fairness::within(self.address(), delivery)
    }

    /// Asks the upstream for what is missing, unless that is left to the end of a delivery.
    pub(super) fn top_up(&self) {
        if fairness::depth_of(self.address()) == 0 {
            self.ask(0, |missing| self.link.request(missing));
        }
    }

    /// Counts a value, and returns the demand that answers it.
    pub(super) fn reply(&self) -> Demand {
        self.ask(1, |missing| missing)
    }

    /// Keeps the upstream from leaving its work to the scope of a subscriber that has gone.
    pub(super) fn forget_scope(&self) {
        let never_open = Scope::new(&self.state, TurnLength::Own);
        self.link.hint(Hint { scope: Some(never_open), ..Hint::NONE });
    }

    fn ask<R>(&self, received: usize, request: impl FnOnce(Demand) -> R) -> R {
        let mut state = self.state.lock();
        let Tally { wanted, backlog, limited, .. } = state.total;
        let room = Demand::max(wanted.min(WINDOW.saturating_sub(backlog)));
        let target = if self.upstream_waits { room } else { Demand::UNLIMITED };
        state.outstanding -= received;
        let missing = state.outstanding.short_of(target);
        state.outstanding += missing;
        let intent = if limited == 0 { Intent::ReadsOn } else { Intent::Limited };
        let mut news = (mem::replace(&mut state.announced, intent) != intent).then_some(intent);
        drop(state);

        if news == Some(Intent::ReadsOn) {
            self.link.hint(Hint::READS_TO_END);
        }
        let result = request(missing);
        // Calls on two threads may cross, so each goes on until what it said is still true.
        while news.is_some() {
            let intent = self.state.lock().announced;
            self.link.hint(Hint::of(intent));
            news = Some(self.state.lock().announced).filter(|now| *now != intent);
        }
        result
    }

    /// That of a field which is never named as a scope.
    fn address(&self) -> usize {
        ptr::from_ref(&self.upstream_waits).addr()
    }
}
