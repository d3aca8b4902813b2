//! At most so many uses in any span of time, first come first served.
//!
//! A use is recorded by its user, at the moment that it happens. Reserving moments ahead would let
//! late timers bunch the uses up. So only the first in line has a timer, and while anyone waits
//! nobody else may use the allowance. Each is called on the scheduler, and never by the one before.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::deferred;
use super::unwind::shielded;
use crate::AnyCancellable;
use crate::collections::Queue;
use crate::protocol::Scheduler;
use crate::sync::{Mutex, MutexGuard};

pub(crate) struct Allowance {
    pub(crate) count: usize,
    pub(crate) per: Duration,
    clock: Box<dyn Clock>,
    state: Mutex<State>,
}

/// A scheduler, with its type hidden.
trait Clock: Send + Sync {
    fn read(&self) -> Duration;

    fn set_timer(&self, delay: Duration, work: Box<dyn FnOnce() + Send>) -> AnyCancellable;
}

impl<C: Scheduler> Clock for C {
    fn read(&self) -> Duration {
        self.now()
    }

    fn set_timer(&self, delay: Duration, work: Box<dyn FnOnce() + Send>) -> AnyCancellable {
        self.schedule_after(delay, work)
    }
}

#[derive(Default)]
struct State {
    /// When the uses that still count stop counting, and how many stop at that moment.
    expiries: Queue<(Duration, usize)>,
    used: usize,
    /// The latest time that a reading or a timer has told.
    now: Duration,
    /// By ticket.
    line: BTreeMap<u64, Waiter>,
    tickets: u64,
}

#[derive(Default)]
struct Waiter {
    /// Absent until it is ready to be called, and once its timer is being set.
    call: Option<Box<dyn FnOnce(Permit) + Send>>,
    timer: Option<AnyCancellable>,
}

impl Allowance {
    pub(crate) fn new(count: usize, per: Duration, scheduler: impl Scheduler) -> Self {
        Self { count, per, clock: Box::new(scheduler), state: Mutex::default() }
    }

    /// Records a use, unless there is none left or somebody is waiting.
    pub(crate) fn try_use(&self) -> bool {
        if self.count == usize::MAX {
            return true;
        }
        let mut state = self.state_at(self.clock.read());
        let is_free = state.line.is_empty() && state.used < self.count;
        if is_free {
            self.record(&mut state);
        }
        is_free
    }

    /// Takes the last place in line. Its ticket must be given to `wait` or to `leave`.
    pub(crate) fn join(&self) -> u64 {
        let mut state = self.state.lock();
        state.tickets += 1;
        let ticket = state.tickets;
        state.line.insert(ticket, Waiter::default());
        ticket
    }

    /// Has `call` run on the scheduler when it is the turn of `ticket`, unless that leaves first.
    pub(crate) fn wait(self: &Arc<Self>, ticket: u64, call: impl FnOnce(Permit) + Send + 'static) {
        if let Some(waiter) = self.state.lock().line.get_mut(&ticket) {
            waiter.call = Some(Box::new(call));
        }
        self.call_first();
    }

    pub(crate) fn leave(self: &Arc<Self>, ticket: u64) {
        let Some(waiter) = self.state.lock().line.remove(&ticket) else { return };
        let (this, owner) = (self.clone(), Arc::as_ptr(self).addr());
        shielded(|shield| {
            shield.attempt(|| drop(waiter));
            // A scheduler that drops its timers makes each waiter leave in turn, in constant stack.
            deferred::repeat(owner, move || this.call_first(), shield);
        });
    }

    fn call_first(self: &Arc<Self>) {
        let now = self.clock.read();
        let mut state = self.state_at(now);
        let Some(mut first) = state.line.first_entry() else { return };
        let Some(call) = first.get_mut().call.take() else { return };
        let ticket = *first.key();
        let expiry = state.expiries.front().filter(|_| state.used >= self.count);
        let due = expiry.map_or(now, |&(expiry, _)| expiry);
        drop(state);

        let permit = Permit { allowance: self.clone(), ticket, due };
        let timer = self.clock.set_timer(due.saturating_sub(now), Box::new(move || call(permit)));
        if let Some(waiter) = self.state.lock().line.get_mut(&ticket) {
            waiter.timer = Some(timer);
        }
    }

    fn state_at(&self, now: Duration) -> MutexGuard<'_, State> {
        let mut state = self.state.lock();
        let now = state.now.max(now);
        state.now = now;
        while let Some((_, uses)) = state.expiries.pop_front_if(|(expiry, _)| *expiry <= now) {
            state.used -= uses;
        }
        state.expiries.trim();
        state
    }

    fn record(&self, state: &mut State) {
        let expiry = state.now.saturating_add(self.per);
        state.used += 1;
        match state.expiries.back_mut() {
            Some((last, uses)) if *last == expiry => *uses += 1,
            _ => state.expiries.push_back((expiry, 1)),
        }
    }
}

/// The right to the next use. Dropping it passes that on.
pub(crate) struct Permit {
    allowance: Arc<Allowance>,
    ticket: u64,
    due: Duration,
}

impl Permit {
    /// Records the use. The timer is believed over the clock, for a scheduler that ignores delays.
    pub(crate) fn redeem(self) {
        let allowance = &self.allowance;
        allowance.record(&mut allowance.state_at(allowance.clock.read().max(self.due)));
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.allowance.leave(self.ticket);
    }
}
