//! Sends each value of one upstream to one of several subscribers.
//!
//! The router subscribes to the upstream, and picks a [`Lane`] for each value. A lane has a queue
//! and a lock of its own, and reports what it wants and holds to the one [`Fork`], which asks the
//! upstream for them all (rules 9 and 14). The fork's lock is always taken second.

mod lane;
mod router;

use std::sync::Arc;
use std::{mem, ptr};

pub(crate) use self::lane::{Branch, Lane, Role};
pub(crate) use self::router::Lanes;
use super::fairness::{self, Work};
use super::unwind::shielded;
use super::{Link, hints};
use crate::protocol::{Intent, Scope};
use crate::sync::SpinLock;
use crate::{Demand, Hint, Pacing, Subscription};

/// How many values may be queued or on their way. A model needs a limit that it can reach.
const WINDOW: usize = if cfg!(loom) { 1 } else { 1024 };

pub(crate) struct Fork {
    link: Link,
    upstream_waits: bool,
    state: SpinLock<State>,
}

#[derive(Default)]
struct State {
    total: Counts,
    /// What the upstream has been asked for and has not yet sent.
    outstanding: Demand,
    /// The intent that the upstream has last been told, or is about to be.
    announced: Intent,
    /// Where the upstream may give up its turn (rule 15).
    scope: Option<Scope>,
}

/// What one lane adds to the totals, or those totals. A closed lane adds nothing.
#[derive(Clone, Copy, Default, PartialEq)]
struct Counts {
    open: usize,
    /// Demand that no queued value covers, up to a window for each lane.
    wanted: usize,
    /// Queued values that hold the upstream back.
    backlog: usize,
    /// Lanes whose subscribers limit their own demand.
    limited: usize,
    /// Lanes that would rather queue without limit than have the upstream drop a value.
    lossless: usize,
}

/// What the upstream has yet to be told. It is counted as told already.
#[derive(Default)]
struct Grant {
    demand: Demand,
    news: Option<Intent>,
}

impl State {
    /// Replaces a lane's part of the totals.
    #[inline]
    fn revise(&mut self, old: Counts, new: Counts) {
        let total = &mut self.total;
        total.open = total.open - old.open + new.open;
        total.wanted = total.wanted - old.wanted + new.wanted;
        total.backlog = total.backlog - old.backlog + new.backlog;
        total.limited = total.limited - old.limited + new.limited;
        total.lossless = total.lossless - old.lossless + new.lossless;
    }

    /// Counts the values that were `received`, and works out what is missing.
    #[inline]
    fn grant(&mut self, received: usize, upstream_waits: bool) -> Grant {
        let Counts { wanted, backlog, limited, lossless, .. } = self.total;
        let room = Demand::max(wanted.min(WINDOW.saturating_sub(backlog)));
        let target = if upstream_waits || lossless == 0 { room } else { Demand::UNLIMITED };
        self.outstanding -= received;
        let demand = self.outstanding.short_of(target);
        self.outstanding += demand;
        let intent = if limited == 0 { Intent::ReadsOn } else { Intent::Limited };
        let news = (mem::replace(&mut self.announced, intent) != intent).then_some(intent);
        Grant { demand, news }
    }
}

impl Fork {
    pub(crate) fn new(upstream: Pacing) -> Arc<Self> {
        let (link, state) = (Link::new(Demand::NONE), SpinLock::default());
        Arc::new(Self { link, upstream_waits: upstream == Pacing::Waits, state })
    }

    /// Passes `grant` on, with its news on the side of the request that [`Intent`] asks for.
    fn ask(self: &Arc<Self>, grant: Grant) {
        if !grant.demand.is_none() || grant.news.is_some() {
            self.call_upstream(|| {
                if grant.news == Some(Intent::ReadsOn) {
                    self.link.hint(Hint::READS_TO_END);
                }
                self.link.request(grant.demand);
                self.announce(grant.news);
            });
        }
    }

    #[inline]
    fn announce(&self, news: Option<Intent>) {
        if news.is_some() {
            hints::announce(|| self.state.lock().announced, |hint| self.link.hint(hint));
        }
    }

    /// Makes a call in which the upstream may work, and so may give up its turn.
    ///
    /// The other lanes still need that work if the subscriber whose scope it is cancels. So the
    /// upstream is given the fork's own scope, and its work is passed on as shared.
    pub(crate) fn call_upstream(self: &Arc<Self>, call: impl FnOnce()) {
        let outer = self.state.lock().scope.filter(|scope| fairness::is_open(*scope));
        shielded(|shield| {
            let Some(outer) = outer else { return shield.attempt(call).unwrap_or(()) };
            let owner = self.scope_like(outer).owner();
            fairness::within(owner, || shield.attempt(call));
            for Work { run, ends_turn, .. } in fairness::take_all(owner) {
                let rest = RunOnDrop(self.clone(), Some(run));
                let run = Box::new(|| drop(rest));
                fairness::postpone(outer.owner(), Work { run, ends_turn, is_shared: true });
            }
        });
    }

    fn scope_like(&self, outer: Scope) -> Scope {
        Scope::new(&self.state, outer.turn_length())
    }

    /// Is open as a scope while a lane delivers. No hint names it, so it takes no work.
    fn delivery_mark(&self) -> usize {
        ptr::from_ref(&self.upstream_waits).addr()
    }
}

/// Also runs its work if a scheduler drops it.
struct RunOnDrop(Arc<Fork>, Option<Box<dyn FnOnce() + Send>>);

impl Drop for RunOnDrop {
    fn drop(&mut self) {
        self.1.take().into_iter().for_each(|work| self.0.call_upstream(work));
    }
}
