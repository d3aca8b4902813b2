use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use penstock::schedulers::{ImmediateScheduler, Scheduler, ThreadPool};
use penstock::{AnyCancellable, Cancellable};

use crate::{HOUR, MILLISECOND, is_freed, panic_message, rest};

type Work = Box<dyn FnOnce() + Send>;

/// Holds one piece of delayed work, and runs it as late as the test says.
#[derive(Clone, Default)]
struct Tardy {
    now: Arc<Mutex<Duration>>,
    pending: Arc<Mutex<Option<(Duration, Work)>>>,
}

impl Tardy {
    fn pass(&self, time: Duration) {
        *self.now.lock().unwrap() += time;
    }

    /// Returns when the work was due.
    fn run_late_by(&self, lateness: Duration) -> Duration {
        let (due, work) = self.pending.lock().unwrap().take().expect("pending work");
        *self.now.lock().unwrap() = due + lateness;
        work();
        due
    }
}

impl Scheduler for Tardy {
    fn now(&self) -> Duration {
        *self.now.lock().unwrap()
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.schedule_after(Duration::ZERO, work).detach();
    }

    /// Its cancel always comes too late.
    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        let due = self.now().saturating_add(delay);
        assert!(self.pending.lock().unwrap().replace((due, Box::new(work))).is_none());
        AnyCancellable::new(|| {})
    }
}

#[test]
fn a_zero_period_panics_by_name() {
    let message = panic_message(|| ImmediateScheduler.schedule_repeating(Duration::ZERO, || {}));
    assert!(message.contains("`period`"), "{message}");
}

#[test]
fn late_and_slow_runs_cause_no_drift_and_skip_what_they_miss() {
    let scheduler = Tardy::default();
    scheduler.pass(5 * MILLISECOND);
    let clock = scheduler.clone();
    let _ticking = scheduler.schedule_repeating(10 * MILLISECOND, move || clock.pass(MILLISECOND));

    let due = [0, 3, 8, 9, 24, 0].map(|late| scheduler.run_late_by(late * MILLISECOND).as_millis());
    assert_eq!(due, [15, 25, 35, 45, 65, 95]);
}

#[test]
fn a_run_that_the_scheduler_could_not_take_back_does_nothing() {
    let scheduler = Tardy::default();
    let (sender, log) = mpsc::channel();
    drop(scheduler.schedule_repeating(HOUR, move || sender.send(()).unwrap()));
    scheduler.run_late_by(Duration::ZERO);
    assert!(is_freed(&log));
}

#[test]
fn repeating_ends_with_the_clock() {
    let scheduler = Tardy::default();
    let (sender, log) = mpsc::channel();
    let _ticking = scheduler.schedule_repeating(Duration::MAX, move || sender.send(()).unwrap());
    assert_eq!(scheduler.run_late_by(Duration::ZERO), Duration::MAX);
    assert_eq!(rest(&log), [()]);
}

#[test]
fn a_scheduler_that_runs_in_place_runs_it_once() {
    let (sender, log) = mpsc::sync_channel(1);
    let _ticking =
        ImmediateScheduler.schedule_repeating(HOUR, move || sender.try_send(()).unwrap());
    assert_eq!(rest(&log), [()]);
}

#[test]
fn a_cancel_between_runs_frees_the_work_at_once() {
    let (sender, log) = mpsc::channel();
    let ticking = ThreadPool::global().schedule_repeating(HOUR, move || sender.send(()).unwrap());
    assert!(!is_freed(&log));
    ticking.cancel();
    assert!(is_freed(&log));
}

#[test]
fn work_that_cancels_itself_runs_no_more_and_is_freed() {
    let (give, handle) = mpsc::channel::<AnyCancellable>();
    let (sender, log) = mpsc::channel();
    let mut runs = 0;
    let ticking = ThreadPool::new(4).schedule_repeating(Duration::from_nanos(1), move || {
        runs += 1;
        sender.send(runs).unwrap();
        if runs == 2_000 {
            handle.recv().unwrap().cancel();
        }
    });
    give.send(ticking).unwrap();
    assert!(rest(&log).into_iter().eq(1..=2_000));
}

#[test]
fn a_panic_ends_the_repeating_and_frees_the_work() {
    let (sender, log) = mpsc::channel();
    let _ticking = ThreadPool::global().schedule_repeating(MILLISECOND, move || {
        sender.send(()).unwrap();
        panic!("in a run");
    });
    assert_eq!(rest(&log), [()]);
}
