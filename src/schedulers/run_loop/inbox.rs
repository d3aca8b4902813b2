//! What a run loop shares with other threads: its jobs, and the two ways to wake it.
//!
//! A blocking pump waits on the condition variable. A host's event loop is told through the hook,
//! once between one `begin_round` and the next. The flag that records this is cleared under the
//! same lock that fixes the round's jobs, so every job is either in that round or calls the hook.

use std::mem;
use std::sync::Arc;
use std::time::Duration;

use crate::schedulers::clock;
use crate::schedulers::job::Job;
use crate::schedulers::timetable::{Ticket, Timetable};
use crate::sync::{Condvar, Mutex, MutexGuard, ThreadToken};

pub(super) type Hook = Arc<dyn Fn() + Send + Sync>;

pub(super) struct Inbox {
    thread: ThreadToken,
    state: Mutex<State>,
    arrival: Condvar,
}

#[derive(Default)]
struct State {
    /// Undelayed jobs are here too, due on arrival, so neither kind can starve the other.
    timetable: Timetable,
    hook: Option<Hook>,
    host_knows: bool,
    stopped: bool,
    closed: bool,
}

impl Inbox {
    pub(super) fn for_current_thread() -> Self {
        Self {
            thread: ThreadToken::current(),
            state: Mutex::new(State::default()),
            arrival: Condvar::default(),
        }
    }

    pub(super) fn belongs_to_current_thread(&self) -> bool {
        self.thread == ThreadToken::current()
    }

    /// Queues `job`, or drops it if the loop is gone.
    pub(super) fn post(&self, delay: Duration, job: Job) -> Option<Ticket> {
        let mut state = self.state.lock();
        if state.closed {
            drop(state);
            return None;
        }
        // The clock is read under the lock, so that no job can slip into a round that has begun.
        let ticket = state.timetable.insert(clock::after(delay), job);
        self.announce(state);
        Some(ticket)
    }

    pub(super) fn withdraw(&self, ticket: Ticket) {
        let job = self.state.lock().timetable.remove(ticket);
        drop(job);
    }

    pub(super) fn set_hook(&self, hook: Hook) {
        let previous = self.state.lock().hook.replace(hook);
        self.announce_again();
        drop(previous);
    }

    pub(super) fn remove_hook(&self) {
        let hook = self.state.lock().hook.take();
        drop(hook);
    }

    /// Tells the host of the jobs that are left, whatever it was told before.
    pub(super) fn announce_again(&self) {
        let mut state = self.state.lock();
        state.host_knows = false;
        if state.timetable.next_deadline().is_some() {
            self.announce(state);
        }
    }

    fn announce(&self, mut state: MutexGuard<'_, State>) {
        let host_knew = mem::replace(&mut state.host_knows, true);
        let hook = if host_knew { None } else { state.hook.clone() };
        drop(state);
        self.arrival.notify_all();
        if let Some(hook) = hook {
            hook();
        }
    }

    /// Returns the limit that parts the jobs that are ready from all others.
    pub(super) fn begin_round(&self) -> Ticket {
        let mut state = self.state.lock();
        state.host_knows = false;
        state.timetable.next_ticket(clock::now())
    }

    pub(super) fn next_in_round(&self, limit: Ticket) -> Option<Job> {
        self.state.lock().timetable.pop_before(limit)
    }

    /// Waits for a job that falls due no later than `deadline`.
    pub(super) fn next_by(&self, deadline: Duration) -> Option<Job> {
        let mut state = self.state.lock();
        loop {
            let now = clock::now();
            let job = state.timetable.pop_due(now.min(deadline));
            if job.is_some() || now >= deadline {
                return job;
            }
            let until = state.timetable.next_deadline().map_or(deadline, |due| due.min(deadline));
            state = self.arrival.wait_timeout(state, until - now);
        }
    }

    pub(super) fn next_deadline(&self) -> Option<Duration> {
        self.state.lock().timetable.next_deadline()
    }

    pub(super) fn stop(&self) {
        self.state.lock().stopped = true;
    }

    pub(super) fn take_stop(&self) -> bool {
        mem::take(&mut self.state.lock().stopped)
    }

    /// Drops every job, and refuses later ones.
    pub(super) fn close(&self) {
        let closed = State { closed: true, ..State::default() };
        let remains = mem::replace(&mut *self.state.lock(), closed);
        drop(remains);
    }
}
