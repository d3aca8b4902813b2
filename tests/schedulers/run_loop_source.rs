//! Futures that are not `Send`, as publishers.

use std::cell::{Cell, RefCell};
use std::future::{pending, poll_fn};
use std::rc::Rc;
use std::task::Poll;
use std::thread;
use std::time::Duration;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Just, Timer};
use penstock::schedulers::{RunLoop, ThreadPool};
use penstock::testing::{Signal, TestSubscriber, check_timed_source};

use crate::{MILLISECOND, OnDrop, PATIENCE, panic_message, run_on};

/// What happened, in order. It is not `Send`, and neither is a future that holds it.
#[derive(Clone, Default)]
struct Diary(Rc<RefCell<Vec<String>>>);

impl Diary {
    fn write(&self, entry: impl Into<String>) {
        self.0.borrow_mut().push(entry.into());
    }

    /// Notes the start of `name` now, and its drop when the result is dropped.
    fn span(&self, name: &'static str) -> impl Sized + use<> {
        self.write(format!("start {name}"));
        let diary = self.clone();
        OnDrop(move || diary.write(format!("drop {name}")))
    }

    /// An async function that never returns.
    fn stall(&self) -> impl AsyncFn(&'static str) -> u8 + use<> {
        let diary = self.clone();
        async move |name| {
            let _span = diary.span(name);
            pending().await
        }
    }

    fn take(&self) -> Vec<String> {
        self.0.take()
    }

    fn is_released(&self) -> bool {
        Rc::strong_count(&self.0) == 1
    }
}

async fn yield_once() {
    let mut has_yielded = false;
    poll_fn(|cx| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

fn settle(main: &RunLoop) {
    assert!((0..100_000).any(|_| main.run_ready() == 0), "the loop never fell idle");
}

#[test]
fn it_keeps_the_rules() {
    thread_local!(static MAIN: RunLoop = RunLoop::new());
    for result in [Ok(1), Err("refused")] {
        check_timed_source(|clock| {
            MAIN.with(|main| {
                main.set_wake_hook(move || clock.schedule(|| _ = MAIN.with(RunLoop::run_ready)));
                main.scheduler().try_local_future(move || async move {
                    let result = Rc::new(result);
                    yield_once().await;
                    *result
                })
            })
        });
    }
}

#[test]
fn it_stays_on_the_loop_whichever_thread_subscribes_wakes_or_requests() {
    let (main, threads) = (RunLoop::new(), Rc::new(RefCell::new(Vec::new())));
    let seen = Rc::clone(&threads);
    let load = main.source(move |()| {
        let seen = Rc::clone(&seen);
        let note = move || seen.borrow_mut().push(thread::current().id());
        note();
        let guard = OnDrop(note.clone());
        async move {
            let _guard = guard;
            Timer::after(MILLISECOND, ThreadPool::global()).first_value().await.unwrap();
            note();
        }
    });
    let delivered_on = load(()).map(|()| thread::current().id());
    let reader = run_on(&ThreadPool::new(1), || TestSubscriber::attach(delivered_on, Demand::NONE));
    assert!(main.run_until(PATIENCE, || threads.borrow().len() == 3));
    assert_eq!(threads.take(), [thread::current().id(); 3]);
    assert!(reader.values().is_empty());

    let remote = reader.clone();
    run_on(&ThreadPool::new(1), move || remote.request(Demand::max(1)));
    assert!(main.run_until(PATIENCE, || reader.is_released()));
    assert_eq!(reader.values(), [thread::current().id()]);
}

#[test]
fn switching_drops_a_future_before_the_next_starts() {
    let (main, diary) = (RunLoop::new(), Diary::default());
    let typed = PassthroughSubject::<&str>::new();
    let handle = typed.publisher().switch_map(main.source(diary.stall())).sink(drop);

    typed.send("first");
    assert!(diary.take().is_empty());
    settle(&main);
    typed.send("skipped");
    assert_eq!(diary.take(), ["start first", "drop first"]);
    typed.send("second");
    settle(&main);

    let remote = typed.clone();
    run_on(&ThreadPool::new(1), move || remote.send("third"));
    assert_eq!(diary.take(), ["start second"]);
    settle(&main);
    drop(handle);
    assert_eq!(diary.take(), ["drop second", "start third", "drop third"]);
    assert!(diary.is_released());
}

#[test]
fn a_future_may_have_itself_switched_out() {
    let (main, diary) = (RunLoop::new(), Diary::default());
    let typed = PassthroughSubject::<&str>::new();
    let (log, again) = (diary.clone(), typed.clone());
    let echo = main.source(async move |name| {
        let _span = log.span(name);
        if name == "first" {
            again.send("second");
            yield_once().await;
        }
        name
    });
    let log = diary.clone();
    let _sink = main.sink(typed.publisher().switch_map(echo), move |name| log.write(name));

    typed.send("first");
    settle(&main);
    assert_eq!(
        diary.take(),
        ["start first", "drop first", "start second", "drop second", "second"]
    );
}

#[test]
fn a_future_is_dropped_before_its_result_is_delivered() {
    thread_local!(static DIARY: Diary = Diary::default());
    let main = RunLoop::new();
    let ready = main.scheduler().local_future(|| {
        let span = DIARY.with(|diary| diary.span("future"));
        poll_fn(move |_| {
            let _held = &span;
            Poll::Ready("result")
        })
    });
    let _sink = ready.sink(|result| DIARY.with(|diary| diary.write(result)));
    settle(&main);
    assert_eq!(DIARY.with(Diary::take), ["start future", "drop future", "result"]);
}

#[test]
fn futures_of_one_source_run_side_by_side() {
    let (main, diary) = (RunLoop::new(), Diary::default());
    let names = ["a", "b", "c"].publisher();
    let _sink = names.flat_map_max(Demand::max(2), main.source(diary.stall())).sink(drop);
    settle(&main);
    assert_eq!(diary.take(), ["start a", "start b"]);
}

#[test]
fn a_failure_needs_no_demand_and_each_retry_makes_a_new_future() {
    let (main, attempts) = (RunLoop::new(), Rc::new(Cell::new(0)));
    let load = main.try_source(async move |()| {
        attempts.set(attempts.get() + 1);
        Err::<u8, _>(attempts.get())
    });
    assert_eq!(load(()).pacing(), Pacing::Waits);
    let reader = TestSubscriber::attach(load(()).retry(9_999), Demand::NONE);
    settle(&main);
    assert_eq!(reader.history().last(), Some(&Signal::Failure(10_000)));
}

#[test]
fn a_future_that_always_wakes_itself_is_polled_once_a_round() {
    let (main, polls) = (RunLoop::new(), Rc::new(Cell::new(0)));
    let counted = Rc::clone(&polls);
    let spin = main.source(async move |()| {
        for _ in 0..1_000 {
            counted.set(counted.get() + 1);
            yield_once().await;
        }
    });
    let _sink = spin(()).sink(drop);
    for round in 1..=3 {
        main.run_ready();
        assert_eq!(polls.get(), round);
    }
}

#[test]
fn a_function_that_is_dropped_elsewhere_releases_its_closure_on_the_loop() {
    let (main, diary) = (RunLoop::new(), Diary::default());
    let stall = main.source(diary.stall());
    run_on(&ThreadPool::new(1), move || drop(stall));
    assert!(!diary.is_released());
    settle(&main);
    assert!(diary.is_released());
}

#[test]
fn dropping_the_loop_abandons_futures_that_are_pending_queued_or_yet_to_come() {
    let (main, diary) = (RunLoop::new(), Diary::default());
    let stall = main.source(diary.stall());
    let start = |name| stall(name).set_failure_type().fail_if_abandoned(|| "lost").first_value();
    let pending = start("pending");
    settle(&main);
    let queued = start("queued");

    drop(main);
    assert_eq!(diary.take(), ["start pending", "drop pending"]);
    assert!(diary.is_released());
    for result in [pending, queued, start("late")] {
        assert_eq!(result.wait_timeout(Duration::ZERO), Some(Err("lost")));
    }
}

#[test]
fn work_that_panics_as_its_loop_is_dropped_does_not_keep_a_future() {
    let (main, diary) = (RunLoop::new(), Diary::default());
    let _sink = main.source(diary.stall())("pending").sink(drop);
    settle(&main);
    let bomb = OnDrop(|| panic!("in a destructor"));
    main.scheduler().schedule(move || drop(bomb));

    assert_eq!(panic_message(|| drop(main)), "in a destructor");
    assert!(diary.is_released());
}

#[test]
fn a_panic_ends_its_own_subscription_and_the_source_can_be_used_again() {
    let (main, diary) = (RunLoop::new(), Diary::default());
    let log = diary.clone();
    let check = main.source(async move |name| {
        let _span = log.span(name);
        assert!(name == "sound", "in a future");
        name
    });
    let faulty = TestSubscriber::attach(check("faulty"), Demand::UNLIMITED);
    let sound = check("sound").first_value();

    assert_eq!(panic_message(|| main.run_ready()), "in a future");
    assert!(faulty.is_released() && faulty.values().is_empty());
    settle(&main);
    assert_eq!(sound.wait_timeout(Duration::ZERO), Some(Ok(Some("sound"))));
    assert_eq!(diary.take(), ["start faulty", "drop faulty", "start sound", "drop sound"]);
}

#[test]
fn a_future_may_pump_the_loop_for_another_of_its_source() {
    let main = Rc::new(RunLoop::new());
    let nested = Rc::downgrade(&main);
    let answered = Rc::new(Cell::new(false));
    let ask = main.source(async move |is_dialog: bool| {
        if is_dialog {
            assert!(nested.upgrade().unwrap().run_until(PATIENCE, || answered.get()));
        }
        answered.set(true);
        is_dialog
    });
    let order = [true, false].publisher().flat_map(ask).all_values();
    settle(&main);
    assert_eq!(order.wait_timeout(Duration::ZERO), Some(Ok(vec![false, true])));
}

#[test]
fn waiting_for_one_on_the_loop_s_own_thread_panics_instead_of_hanging() {
    let messages = run_on(&ThreadPool::new(1), || {
        let main = RunLoop::new();
        let echo = main.source(async |n: u8| n);
        [
            panic_message(|| echo(1).first_value().wait()),
            panic_message(|| Just::new(1).switch_map(echo).first_value().wait()),
        ]
    });
    assert!(messages.iter().all(|message| message.contains("deadlock")), "{messages:?}");
}
