use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use penstock::Cancellable;
use penstock::schedulers::Scheduler;
use penstock::testing::TestScheduler;

use crate::{OnDrop, panic_message};

/// Schedules named work, and tells at which second each piece ran.
struct Diary {
    scheduler: TestScheduler,
    sender: mpsc::Sender<(&'static str, u64)>,
    ran: mpsc::Receiver<(&'static str, u64)>,
}

impl Diary {
    fn new() -> Self {
        let (sender, ran) = mpsc::channel();
        Self { scheduler: TestScheduler::new(), sender, ran }
    }

    fn entry(&self, name: &'static str) -> impl FnOnce() + Send + use<> {
        let (scheduler, sender) = (self.scheduler.clone(), self.sender.clone());
        move || sender.send((name, scheduler.now().as_secs())).unwrap()
    }

    fn after(&self, seconds: u64, work: impl FnOnce() + Send + 'static) {
        self.scheduler.schedule_after(Duration::from_secs(seconds), work).detach();
    }

    fn ran(&self) -> Vec<(&'static str, u64)> {
        self.ran.try_iter().collect()
    }
}

#[test]
fn work_runs_by_due_time_then_in_the_order_scheduled() {
    let diary = Diary::new();
    diary.after(2, diary.entry("c"));
    diary.after(3, diary.entry("e"));
    diary.after(2, diary.entry("d"));
    diary.after(0, diary.entry("a"));
    diary.scheduler.schedule(diary.entry("b"));
    assert_eq!((diary.ran(), diary.scheduler.pending_count()), (vec![], 5));

    diary.scheduler.advance_by(Duration::from_secs(2));
    assert_eq!(diary.ran(), [("a", 0), ("b", 0), ("c", 2), ("d", 2)]);
    diary.scheduler.run();
    assert_eq!((diary.ran(), diary.scheduler.pending_count()), (vec![("e", 3)], 0));
}

#[test]
fn work_may_schedule_and_advance_and_the_clock_never_goes_back() {
    let diary = Diary::new();
    let (scheduler, nested) = (diary.scheduler.clone(), diary.entry("nested"));
    diary.after(1, move || {
        scheduler.schedule_after(Duration::from_secs(3), nested).detach();
        scheduler.advance_by(Duration::from_secs(9));
    });
    diary.scheduler.advance_by(Duration::from_secs(2));
    assert_eq!(diary.ran(), [("nested", 4)]);
    assert_eq!(diary.scheduler.now(), Duration::from_secs(10));
}

#[test]
fn cancelled_work_is_freed_at_once_and_may_use_the_scheduler_as_it_goes() {
    let diary = Diary::new();
    let (scheduler, mut farewell) = (diary.scheduler.clone(), Some(diary.entry("freed")));
    let held = OnDrop(move || scheduler.schedule(farewell.take().unwrap()));
    let never = diary.entry("never");
    let timer = diary.scheduler.schedule_after(Duration::from_secs(5), move || {
        drop(held);
        never();
    });
    timer.cancel();
    diary.scheduler.run();
    assert_eq!(diary.ran(), [("freed", 0)]);
}

#[test]
fn the_longest_duration_saturates() {
    let diary = Diary::new();
    diary.scheduler.advance_by(Duration::from_secs(1));
    let _timer = diary.scheduler.schedule_after(Duration::MAX, diary.entry("last"));
    diary.scheduler.advance_by(Duration::from_secs(u64::MAX / 2));
    assert_eq!(diary.ran(), []);
    diary.scheduler.advance_by(Duration::MAX);
    assert_eq!(diary.ran(), [("last", u64::MAX)]);
}

#[test]
fn a_panic_leaves_the_rest_queued() {
    let diary = Diary::new();
    diary.after(1, || panic!("boom"));
    diary.after(2, diary.entry("later"));
    assert_eq!(panic_message(|| diary.scheduler.run()), "boom");
    assert_eq!(diary.scheduler.now(), Duration::from_secs(1));
    diary.scheduler.run();
    assert_eq!(diary.ran(), [("later", 2)]);
}

#[test]
fn queued_work_goes_with_the_last_clone_even_if_its_handle_is_held() {
    let scheduler = TestScheduler::new();
    let token = Arc::new(());
    let held = Arc::clone(&token);
    let _timer = scheduler.schedule_after(Duration::from_secs(1), move || drop(held));
    drop(scheduler);
    assert_eq!(Arc::strong_count(&token), 1);
}

#[test]
fn threads_may_schedule_and_run_at_once() {
    let diary = Diary::new();
    thread::scope(|scope| {
        for _ in 0..4 {
            let work: Vec<_> = (0..100).map(|_| diary.entry("work")).collect();
            let scheduler = &diary.scheduler;
            scope.spawn(move || {
                work.into_iter().for_each(|work| scheduler.schedule(work));
                scheduler.run();
            });
        }
    });
    assert_eq!(diary.ran(), [("work", 0); 400]);
}
