//! The process's one timer thread.
//!
//! Its jobs only hand work to a pool, so no user's code can make another user's timer late.

use std::thread;
use std::time::Duration;

use super::clock;
use super::job::{Job, run_contained};
use super::timetable::{Ticket, Timetable};
use crate::sync::{Condvar, Mutex, global};

global! {
    static TIMER: Timer = Timer::default();
}

#[derive(Default)]
struct Timer {
    state: Mutex<State>,
    earlier_deadline: Condvar,
}

#[derive(Default)]
struct State {
    timetable: Timetable,
    started: bool,
    /// When the thread will next look at the timetable unprompted.
    ///
    /// A cancel leaves this alone. So a timer that is pushed back again and again, as `debounce`
    /// does, wakes the thread once a period and not once a value.
    wakes_at: Duration,
}

/// Runs `hand_over` on the timer thread once `delay` has passed.
pub(super) fn set(delay: Duration, hand_over: Job) -> Ticket {
    let deadline = clock::after(delay);
    let mut state = TIMER.state.lock();
    if !state.started {
        thread::Builder::new()
            .name("penstock-timer".into())
            .spawn(keep_time)
            .expect("could not start the timer thread");
        state.started = true;
    }
    let ticket = state.timetable.insert(deadline, hand_over);
    if deadline < state.wakes_at {
        state.wakes_at = deadline;
        drop(state);
        TIMER.earlier_deadline.notify_all();
    }
    ticket
}

pub(super) fn clear(ticket: Ticket) {
    let hand_over = TIMER.state.lock().timetable.remove(ticket);
    drop(hand_over);
}

fn keep_time() {
    loop {
        run_contained(wait_until_due());
    }
}

fn wait_until_due() -> Job {
    let mut state = TIMER.state.lock();
    loop {
        let now = clock::now();
        if let Some(job) = state.timetable.pop_due(now) {
            return job;
        }
        // A promised wake-up stands even if its timer is gone, or the next `set` would have to
        // wake this thread again.
        let promised = if state.wakes_at > now { state.wakes_at } else { Duration::MAX };
        let wakes_at = state.timetable.next_deadline().map_or(promised, |next| next.min(promised));
        state.wakes_at = wakes_at;
        state = TIMER.earlier_deadline.wait_timeout(state, wakes_at - now);
    }
}
