use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use penstock::Cancellable;
use penstock::schedulers::{RunLoop, Scheduler, ThreadPool};

use crate::{HOUR, MILLISECOND, OnDrop, PATIENCE, is_freed, next, panic_message, run_on};

fn wake_ups(main: &RunLoop) -> Receiver<()> {
    let (sender, wake_ups) = mpsc::channel();
    main.set_wake_hook(move || _ = sender.send(()));
    wake_ups
}

#[test]
fn work_from_another_thread_runs_in_order_on_the_pumping_thread() {
    let main = RunLoop::new();
    let (scheduler, (sender, log)) = (main.scheduler(), mpsc::channel());
    thread::spawn(move || {
        for task in 0..10_000 {
            let sender = sender.clone();
            scheduler.schedule(move || sender.send((task, thread::current().id())).unwrap());
        }
        scheduler.stop();
    });
    main.run_for(PATIENCE);
    assert!(log.try_iter().eq((0..10_000).map(|task| (task, thread::current().id()))));
}

#[test]
fn work_that_always_schedules_more_cannot_hold_a_pump() {
    fn forever(scheduler: impl Scheduler) {
        scheduler.clone().schedule(move || forever(scheduler));
    }
    let main = RunLoop::new();
    forever(main.scheduler());
    assert_eq!([main.run_ready(), main.run_ready()], [1, 1]);
    assert!(!main.run_until(MILLISECOND, || false));
}

#[test]
fn delayed_work_waits_for_its_deadline() {
    let main = RunLoop::new();
    let (scheduler, (sender, log)) = (main.scheduler(), mpsc::channel());
    let (clock, due) = (scheduler.clone(), scheduler.now() + 5 * MILLISECOND);
    let _never = scheduler.schedule_after(Duration::MAX, || panic!("too soon"));
    let _soon =
        scheduler.schedule_after(5 * MILLISECOND, move || sender.send(clock.now()).unwrap());

    main.run_for(5 * MILLISECOND);
    assert!(log.try_recv().unwrap() >= due);
    assert_eq!(main.run_ready(), 0);
}

#[test]
fn the_next_deadline_follows_scheduling_and_cancelling() {
    let main = RunLoop::new();
    assert_eq!(main.next_deadline(), None);

    let (sender, log) = mpsc::channel();
    let timer = main.scheduler().schedule_after(HOUR, move || sender.send(()).unwrap());
    assert!((HOUR - PATIENCE..=HOUR).contains(&main.next_deadline().unwrap()));

    main.scheduler().schedule(|| {});
    assert_eq!(main.next_deadline(), Some(Duration::ZERO));

    timer.cancel();
    assert!(is_freed(&log));
    assert_eq!((main.run_ready(), main.next_deadline()), (1, None));
}

#[test]
fn run_until_leaves_the_work_that_follows_its_condition() {
    let main = RunLoop::new();
    let (sender, log) = mpsc::channel();
    for task in 0..5 {
        let sender = sender.clone();
        main.scheduler().schedule(move || sender.send(task).unwrap());
    }
    assert!(main.run_until(PATIENCE, || log.try_recv() == Ok(1)));
    assert_eq!(main.run_ready(), 3);
}

#[test]
fn a_stop_ends_one_pump_even_if_it_comes_first() {
    let main = RunLoop::new();
    main.stop();
    main.run_ready();
    main.scheduler().schedule(|| {});

    main.run_for(PATIENCE);
    assert_eq!(main.next_deadline(), Some(Duration::ZERO));
    assert!(main.run_until(PATIENCE, || main.next_deadline().is_none()));
}

#[test]
fn the_hook_is_called_once_between_pumps() {
    let main = RunLoop::new();
    let scheduler = main.scheduler();
    scheduler.schedule(|| {});
    let wake_ups = wake_ups(&main);
    assert_eq!(wake_ups.try_iter().count(), 1, "for work that was waiting");

    main.scheduler().schedule(move || scheduler.schedule(|| {}));
    assert_eq!(wake_ups.try_iter().count(), 0, "a pump is already owed");

    main.run_ready();
    assert_eq!(wake_ups.try_iter().count(), 1, "for work left to the next pump");

    main.run_ready();
    assert_eq!(wake_ups.try_iter().count(), 0, "nothing is left");

    let _timer = main.scheduler().schedule_after(HOUR, || {});
    assert_eq!(wake_ups.try_iter().count(), 1, "for a new deadline");
}

#[test]
fn the_hook_may_schedule() {
    let main = RunLoop::new();
    let (scheduler, again) = (main.scheduler(), main.scheduler());
    main.set_wake_hook(move || again.schedule(|| {}));
    run_on(&ThreadPool::new(1), move || scheduler.schedule(|| {}));
    assert_eq!(main.run_ready(), 2);
}

#[test]
fn a_panic_reaches_the_pump_and_the_host_is_woken_for_the_rest() {
    let main = RunLoop::new();
    let wake_ups = wake_ups(&main);
    main.scheduler().schedule(|| panic!("in work"));
    main.scheduler().schedule(|| {});
    next(&wake_ups);

    assert_eq!(panic_message(|| main.run_ready()), "in work");
    assert_eq!(wake_ups.try_iter().count(), 1);
    assert_eq!(main.run_ready(), 1);
}

#[test]
fn dropping_the_loop_drops_its_hook_and_all_work_present_and_future() {
    let main = RunLoop::new();
    let (scheduler, wake_ups) = (main.scheduler(), wake_ups(&main));
    let (sender, log) = mpsc::channel();
    let work = || {
        let sender = sender.clone();
        move || sender.send(()).unwrap()
    };
    let again = scheduler.clone();
    let schedules_when_dropped = OnDrop(move || again.schedule(|| {}));
    scheduler.schedule(move || drop(schedules_when_dropped));
    scheduler.schedule(work());
    let _delayed = scheduler.schedule_after(HOUR, work());
    let _repeating = scheduler.schedule_repeating(HOUR, work());
    next(&wake_ups);

    drop(main);
    scheduler.schedule(work());
    let _late = scheduler.schedule_after(HOUR, work());
    drop(sender);
    assert!(is_freed(&log) && is_freed(&wake_ups));
}

#[test]
fn a_loop_claims_its_thread_before_it_is_pumped() {
    let main = RunLoop::new();
    let scheduler = main.scheduler();
    assert!(scheduler.runs_only_on_current_thread());
    assert!(!run_on(&ThreadPool::new(1), move || scheduler.runs_only_on_current_thread()));
}
