//! Repeating work and the run loop. The pool and the timer use threads that loom cannot see.

use std::future::{pending, poll_fn};
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use loom::sync::Mutex;
use loom::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use penstock::prelude::*;
use penstock::schedulers::RunLoop;

use crate::support::{exhaustive, model, race, spawn};

const PERIOD: Duration = Duration::from_secs(1);

/// Counts the runs of one piece of work, and shows whether it has been freed.
#[derive(Default)]
struct Runs(Arc<AtomicUsize>);

impl Runs {
    fn work(&self) -> impl Fn() + Send + use<> {
        let runs = Arc::clone(&self.0);
        move || _ = runs.fetch_add(1, SeqCst)
    }

    /// A read-modify-write, because a load may be stale.
    fn count(&self) -> usize {
        self.0.fetch_add(0, SeqCst)
    }

    fn is_freed(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}

type Slot = Arc<Mutex<Option<Box<dyn FnOnce() + Send>>>>;

/// A scheduler whose delayed work falls due when a thread of the model says so.
#[derive(Clone, Default)]
struct Manual(Arc<Mutex<Option<Slot>>>);

impl Manual {
    fn fire(&self) {
        let slot = self.0.lock().unwrap().take();
        if let Some(work) = slot.and_then(|slot| slot.lock().unwrap().take()) {
            work();
        }
    }
}

impl Scheduler for Manual {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.schedule_after(Duration::ZERO, work).detach();
    }

    fn schedule_after(&self, _: Duration, work: impl FnOnce() + Send + 'static) -> AnyCancellable {
        let slot: Slot = Arc::new(Mutex::new(Some(Box::new(work))));
        *self.0.lock().unwrap() = Some(Arc::clone(&slot));
        AnyCancellable::new(move || {
            let work = slot.lock().unwrap().take();
            drop(work);
        })
    }
}

#[test]
fn a_cancel_that_races_a_run_frees_repeating_work() {
    exhaustive(|| {
        let (scheduler, runs) = (Manual::default(), Runs::default());
        let ticking = scheduler.schedule_repeating(PERIOD, runs.work());

        let timer = spawn(move || (0..2).for_each(|_| scheduler.fire()));
        ticking.cancel();
        let at_cancel = runs.count();
        timer.join().unwrap();

        assert!(runs.is_freed());
        assert!(runs.count() <= at_cancel + 1, "more than the run in flight");
    });
}

#[test]
fn a_run_that_overtakes_its_own_scheduling_keeps_repeating() {
    exhaustive(|| {
        let (scheduler, runs) = (Manual::default(), Runs::default());
        let timer = scheduler.clone();
        let timer = spawn(move || timer.fire());
        let ticking = scheduler.schedule_repeating(PERIOD, runs.work());
        timer.join().unwrap();

        let before = runs.count();
        scheduler.fire();
        assert_eq!(runs.count(), before + 1);
        ticking.cancel();
        assert!(runs.is_freed());
    });
}

#[test]
fn a_blocking_pump_wakes_for_work_and_for_a_stop() {
    exhaustive(|| {
        let (main, runs) = (RunLoop::new(), Runs::default());
        let (scheduler, work) = (main.scheduler(), runs.work());
        let send = move || {
            scheduler.schedule(work);
            scheduler.stop();
        };
        race(|| main.run(), send);
        assert_eq!(runs.count(), 1);
    });
}

#[test]
fn a_host_that_pumps_only_when_woken_misses_no_work() {
    model(|| {
        let (main, runs) = (RunLoop::new(), Runs::default());
        let senders = [(); 2].map(|()| {
            let (scheduler, work) = (main.scheduler(), runs.work());
            spawn(move || scheduler.schedule(work))
        });
        let (proxy, events) = loom::sync::mpsc::channel();
        main.set_wake_hook(move || proxy.send(()).unwrap());

        while runs.count() < 2 {
            events.recv().unwrap();
            main.run_ready();
        }
        for sender in senders {
            sender.join().unwrap();
        }
    });
}

#[test]
fn work_that_races_the_drop_of_its_loop_is_freed() {
    exhaustive(|| {
        let (main, runs) = (RunLoop::new(), Runs::default());
        let (scheduler, work) = (main.scheduler(), runs.work());
        let sender = spawn(move || scheduler.schedule_after(PERIOD, work));
        drop(main);
        let _handle = sender.join().unwrap();
        assert!(runs.is_freed());
    });
}

#[test]
fn a_cancel_that_races_a_pump_frees_a_sink_that_is_not_send() {
    model(|| {
        let (main, state) = (RunLoop::new(), Rc::new(()));
        let subject = PassthroughSubject::<u8>::new();
        let held = Rc::clone(&state);
        let sink = main.sink(subject.publisher(), move |_| _ = &held);
        subject.send(1);

        race(|| _ = main.run_ready(), move || sink.cancel());
        while main.run_ready() > 0 {}
        assert_eq!(Rc::strong_count(&state), 1);
    });
}

#[test]
fn a_cancel_that_races_a_poll_frees_a_future_that_is_not_send() {
    model(|| {
        let (main, state) = (RunLoop::new(), Rc::new(()));
        let held = Rc::clone(&state);
        let stall = main.source(async move |()| {
            let _held = &held;
            pending::<()>().await;
        });
        let sink = stall(()).sink(drop);
        drop(stall);

        race(|| _ = main.run_ready(), move || sink.cancel());
        while main.run_ready() > 0 {}
        assert_eq!(Rc::strong_count(&state), 1);
    });
}

#[test]
fn a_wake_that_races_the_drop_of_the_loop_abandons_a_future_that_is_not_send() {
    model(|| {
        let (main, (report, ends)) = (RunLoop::new(), loom::sync::mpsc::channel());
        let (sender, wakers) = std::sync::mpsc::channel();
        let stall = main.source(async move |()| {
            poll_fn(|cx| {
                sender.send(cx.waker().clone()).unwrap();
                Poll::<()>::Pending
            })
            .await;
        });
        let stalled = stall(()).set_failure_type().fail_if_abandoned(|| ());
        let _sink = stalled.sink_with_completion(drop, move |end| report.send(end).unwrap());
        main.run_ready();

        let waker = wakers.try_recv().unwrap();
        race(|| drop(main), move || waker.wake());
        // A run that is refused inside a wake is dropped on a third thread.
        assert_eq!(ends.recv().unwrap(), Completion::Failure(()));
    });
}
