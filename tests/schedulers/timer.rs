use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use penstock::Cancellable;
use penstock::schedulers::{Scheduler, SerialQueue, ThreadPool};

use crate::{HOUR, MILLISECOND, OnDrop, block, is_freed, next, rest, run_on};

#[test]
fn work_never_runs_early() {
    let pool = ThreadPool::new(2);
    let (sender, log) = mpsc::channel();
    for delay in (0..20).rev().map(|n| n * MILLISECOND) {
        let (clock, sender, due) = (pool.clone(), sender.clone(), pool.now() + delay);
        pool.schedule_after(delay, move || sender.send(clock.now() >= due).unwrap()).detach();
    }
    drop(sender);
    assert_eq!(rest(&log), [true; 20]);
}

#[test]
fn a_hundred_thousand_equal_delays_fire_in_order() {
    let queue = SerialQueue::new("ordered");
    let (sender, log) = mpsc::channel();
    for timer in 0..100_000 {
        let sender = sender.clone();
        queue.schedule_after(20 * MILLISECOND, move || sender.send(timer).unwrap()).detach();
    }
    drop(sender);
    assert!(rest(&log).into_iter().eq(0..100_000));
}

#[cfg(target_os = "linux")]
#[test]
fn a_hundred_thousand_live_timers_share_one_thread_and_start_no_other() {
    fn threads_named(name: &str) -> usize {
        let threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        let names = threads.flat_map(|thread| std::fs::read_to_string(thread.path().join("comm")));
        names.filter(|found| found.trim_end() == name).count()
    }
    let queues: Vec<_> = (0..100).map(|_| SerialQueue::new("dormant")).collect();
    let timers = queues.iter().cycle().take(100_000);
    let _timers: Vec<_> = timers.map(|queue| queue.schedule_after(HOUR, || {})).collect();

    // A thread names itself, so wait until the timer's has done something.
    let (sender, fired) = mpsc::channel();
    let _near = ThreadPool::global().schedule_after(MILLISECOND, move || sender.send(()).unwrap());
    next(&fired);
    assert_eq!((threads_named("penstock-timer"), threads_named("dormant")), (1, 0));
}

#[test]
fn the_longest_delay_holds_up_nothing_and_a_cancel_frees_it_at_once() {
    let queue = SerialQueue::new("patient");
    let (sender, never) = mpsc::channel();
    let distant = queue.schedule_after(Duration::MAX, move || sender.send(()).unwrap());
    let (sender, soon) = mpsc::channel();
    let _near = queue.schedule_after(MILLISECOND, move || sender.send(()).unwrap());

    next(&soon);
    assert!(!is_freed(&never));
    distant.cancel();
    assert!(is_freed(&never));
}

#[test]
fn a_blocked_queue_holds_up_no_other_and_its_due_work_can_still_be_cancelled() {
    let (busy, free) = (SerialQueue::new("busy"), SerialQueue::new("free"));
    let blocked = block(&busy);
    let (sender, log) = mpsc::channel();
    let due = [Duration::ZERO, MILLISECOND].map(|delay| {
        let sender = sender.clone();
        busy.schedule_after(delay, move || sender.send(()).unwrap())
    });
    drop(sender);

    let (sender, later) = mpsc::channel();
    let _later = free.schedule_after(2 * MILLISECOND, move || sender.send(()).unwrap());
    next(&later);

    drop(due);
    assert!(is_freed(&log));
    drop(blocked);
}

#[test]
fn the_destructor_of_cancelled_work_may_use_the_timer() {
    let pool = ThreadPool::new(2);
    let (sender, fired) = mpsc::channel();
    let again = pool.clone();
    let guard = OnDrop(move || {
        let sender = sender.clone();
        again.schedule_after(MILLISECOND, move || sender.send(()).unwrap()).detach();
    });
    let timer = pool.schedule_after(HOUR, move || drop(guard));
    run_on(&pool, move || timer.cancel());
    assert_eq!(rest(&fired), [()]);
}

#[test]
fn cancels_that_race_their_deadlines_lose_no_other_timer() {
    let pool = ThreadPool::new(2);
    let (sender, log) = mpsc::channel();
    for caller in 0..4 {
        let (pool, sender) = (pool.clone(), sender.clone());
        thread::spawn(move || {
            for timer in (caller * 5_000..).take(5_000) {
                let (delay, sender) = (Duration::from_micros(timer % 50), sender.clone());
                let handle = pool.schedule_after(delay, move || sender.send(timer).unwrap());
                if timer % 3 == 0 {
                    handle.detach();
                }
            }
        });
    }
    drop(sender);

    let mut kept: Vec<_> = rest(&log).into_iter().filter(|timer| timer % 3 == 0).collect();
    kept.sort_unstable();
    assert!(kept.into_iter().eq((0..20_000).step_by(3)));
}
