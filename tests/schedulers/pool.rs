use std::cell::RefCell;
use std::collections::HashSet;
use std::sync::mpsc::{self, Sender};
use std::{panic, thread};

use penstock::schedulers::{ImmediateScheduler, Scheduler, SerialQueue, ThreadPool};

use crate::{HOUR, MILLISECOND, OnDrop, block, next, panic_message, rest, run_on};

/// Keeps `sender` until the calling thread ends.
fn hold_until_thread_ends<T: 'static>(sender: Sender<T>) {
    thread_local!(static HELD: RefCell<Vec<Box<dyn std::any::Any>>> = RefCell::default());
    HELD.with_borrow_mut(|held| held.push(Box::new(sender)));
}

#[test]
fn bad_arguments_panic_by_name() {
    assert!(panic_message(|| ThreadPool::new(0)).contains("`threads`"));
    assert!(panic_message(|| SerialQueue::new("a\0b")).contains("`name`"));
}

#[test]
fn a_full_pool_runs_as_many_blocking_tasks_as_its_limit_and_queues_the_next() {
    let pool = ThreadPool::new(16);
    let mut blocked: Vec<_> = (0..15).map(|_| block(&pool)).collect();
    let last_thread = run_on(&pool, || thread::current().id());
    let last = block(&pool);

    let (sender, ran_on) = mpsc::channel();
    pool.schedule(move || sender.send(thread::current().id()).unwrap());
    drop(last);
    assert_eq!(next(&ran_on), last_thread);
    blocked.clear();
}

#[test]
fn racing_callers_each_get_a_thread() {
    for _ in 0..200 {
        let pool = ThreadPool::new(4);
        // Twice, to meet threads that are not yet started and threads that are going idle.
        for _ in 0..2 {
            let blocked = thread::scope(|scope| {
                let callers = [(); 4].map(|()| scope.spawn(|| block(&pool)));
                callers.map(|caller| caller.join())
            });
            assert!(blocked.iter().all(Result::is_ok));
        }
    }
}

#[test]
fn an_unlimited_pool_reuses_idle_threads() {
    let pool = ThreadPool::new(usize::MAX);
    let threads: HashSet<_> =
        (0..2_000).map(|_| run_on(&pool, || thread::current().id())).collect();
    // A thread that has answered counts as busy until its task returns, so a few more may start.
    assert!(threads.len() < 100, "{} threads", threads.len());
}

#[test]
fn every_task_from_many_callers_runs_once_within_the_thread_limit() {
    let pool = ThreadPool::new(3);
    let (sender, log) = mpsc::channel();
    for caller in 0..4 {
        let (pool, sender) = (pool.clone(), sender.clone());
        thread::spawn(move || {
            for task in caller * 25_000..(caller + 1) * 25_000 {
                let sender = sender.clone();
                pool.schedule(move || sender.send((task, thread::current().id())).unwrap());
            }
        });
    }
    drop(sender);

    let (mut tasks, threads): (Vec<_>, HashSet<_>) = rest(&log).into_iter().unzip();
    tasks.sort_unstable();
    assert!(tasks.into_iter().eq(0..100_000));
    assert!(threads.len() <= 3, "{} threads", threads.len());
}

#[test]
fn a_serial_queue_keeps_order_on_its_named_thread_and_outlasts_its_handle() {
    let queue = SerialQueue::new("disk");
    let blocked = block(&queue);
    let (sender, log) = mpsc::channel();
    for task in 0..10_000 {
        let sender = sender.clone();
        queue.schedule(move || sender.send((task, thread::current())).unwrap());
    }
    drop((queue, sender, blocked));

    let (tasks, threads): (Vec<_>, Vec<_>) = rest(&log).into_iter().unzip();
    assert!(tasks.into_iter().eq(0..10_000));
    assert_eq!(threads[0].name(), Some("disk"));
    assert!(threads.iter().all(|thread| thread.id() == threads[0].id()));
}

#[test]
fn no_wake_up_is_lost_between_two_queues() {
    fn bounce(here: SerialQueue, there: SerialQueue, left: u32, done: Sender<()>) {
        here.clone().schedule(move || match left {
            0 => done.send(()).unwrap(),
            _ => bounce(there, here, left - 1, done),
        });
    }
    let (done, finished) = mpsc::channel();
    bounce(SerialQueue::new("ping"), SerialQueue::new("pong"), 10_000, done);
    assert_eq!(rest(&finished), [()]);
}

#[test]
fn a_thread_survives_a_panic_even_one_whose_payload_panics() {
    let queue = SerialQueue::new("sturdy");
    let before = run_on(&queue, || thread::current().id());
    queue.schedule(|| panic!("in a task"));
    queue.schedule(|| panic::panic_any(OnDrop(|| panic!("in a payload"))));
    assert_eq!(run_on(&queue, || thread::current().id()), before);
}

#[test]
fn every_thread_ends_after_the_last_handle() {
    let pool = ThreadPool::new(8);
    let (sender, alive) = mpsc::channel();
    let blocked: Vec<_> = (0..8)
        .map(|_| {
            let sender = sender.clone();
            pool.schedule(move || {
                sender.send(()).unwrap();
                hold_until_thread_ends(sender);
            });
            block(&pool)
        })
        .collect();
    drop((pool, sender, blocked));
    assert_eq!(rest(&alive).len(), 8);
}

#[test]
fn delayed_work_keeps_the_thread_until_it_has_run_or_is_cancelled() {
    let queue = SerialQueue::new("lingering");
    let (sender, alive) = mpsc::channel();
    let distant = queue.schedule_after(HOUR, || {});
    let work = move || {
        sender.send("ran").unwrap();
        hold_until_thread_ends(sender);
    };
    let _spent = queue.schedule_after(10 * MILLISECOND, work);
    drop(queue);

    assert_eq!(next(&alive), "ran");
    drop(distant);
    assert!(rest(&alive).is_empty());
}

#[test]
fn only_a_sole_thread_claims_its_scheduler() {
    fn claims(asked: &impl Scheduler, on: &impl Scheduler) -> bool {
        let asked = asked.clone();
        run_on(on, move || asked.runs_only_on_current_thread())
    }
    let (queue, one, two) = (SerialQueue::new("sole"), ThreadPool::new(1), ThreadPool::new(2));
    assert!(claims(&queue, &queue));
    assert!(claims(&one, &one));
    assert!(!claims(&two, &two));
    assert!(!claims(&queue, &one));
    assert!(!claims(&queue, &ImmediateScheduler));
    assert!(!claims(&ThreadPool::global(), &ThreadPool::global()));
}
