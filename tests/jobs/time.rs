use std::thread;

use penstock::prelude::*;
use penstock::publishers::{Deferred, Just};
use penstock::schedulers::{RunLoop, ThreadPool};
use penstock::testing::{Signal::*, TestPublisher, TestScheduler};

use crate::endpoint::{Cut, watch};
use crate::support::{DEADLINE, Log, ms, panic_message, within_deadline};

#[test]
fn each_silence_is_reported_once_and_the_feed_goes_on_until_it_is_cut_short() {
    for cut in Cut::BOTH {
        let (clock, feed) = (TestScheduler::new(), TestPublisher::new());
        let status = watch(feed.clone().map(Some).on_idle(ms(50), clock.clone(), || None));
        for (position, pause) in [(1, 49), (2, 500), (3, 50), (4, 10)] {
            feed.send(position);
            clock.advance_by(ms(pause));
        }
        assert_eq!(status.values(), [Some(1), Some(2), None, Some(3), None, Some(4)]);

        cut.apply(&status, |error| feed.fail(error));
        assert_eq!((feed.subscriber_count(), clock.pending_count()), (0, 0));
    }
}

#[test]
fn windows_overlap_until_they_are_cut_short() {
    for cut in Cut::BOTH {
        let (clock, feed) = (TestScheduler::new(), TestPublisher::new());
        let windows = watch(feed.clone().sliding_time(ms(3000), ms(1000), clock.clone()));
        for reading in 1..=5 {
            feed.send(reading);
            clock.advance_by(ms(1000));
        }
        assert_eq!(windows.values(), [[1, 2, 3], [2, 3, 4], [3, 4, 5]]);

        cut.apply(&windows, |error| {
            feed.fail(error);
            clock.advance_by(ms(0));
        });
        assert_eq!((feed.subscriber_count(), clock.pending_count()), (0, 0));
    }
}

#[test]
fn the_result_or_failure_of_background_work_is_shown_on_the_main_thread() {
    for outcome in [Ok(7), Err("down")] {
        let (main, threads) = (RunLoop::new(), Log::new());
        let (worked_on, shown_on) = (threads.writer(), threads.writer());
        let work = Deferred::new(move || {
            worked_on(thread::current().id());
            outcome.publisher()
        });
        let shown = watch(
            (work.subscribe_on(ThreadPool::new(1)).receive_on(main.scheduler()).results())
                .inspect(move |_| shown_on(thread::current().id())),
        );

        assert!(main.run_until(DEADLINE, || shown.is_released()));
        assert_eq!(shown.history(), [Subscribed, Value(outcome), Finished]);
        let on_main = threads.take().into_iter().map(|id| id == thread::current().id());
        assert_eq!(Vec::from_iter(on_main), [false, true]);
    }
}

#[test]
fn a_cancel_stops_the_work_and_hides_what_was_on_its_way_to_the_main_thread() {
    let (main, work, shown) = (RunLoop::new(), TestPublisher::new(), Log::new());
    let showing = main.sink(work.clone(), shown.writer());
    work.send(1);
    main.run_ready();
    work.send(2);
    showing.cancel();
    main.run_ready();
    assert_eq!((shown.take(), work.is_cancelled()), (vec![1], true));
}

#[test]
fn waiting_on_the_thread_that_must_deliver_says_so() {
    let message = within_deadline(|| {
        let main = RunLoop::new();
        panic_message(|| Just::new(1).receive_on(main.scheduler()).first_value().wait())
    });
    assert!(message.contains("only the waiting thread can deliver"), "{message}");
}
