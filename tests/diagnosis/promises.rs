//! Promises that lead straight to a stage, and so have no subscription to tell of a cancel.

use std::sync::mpsc::{self, Receiver};

use penstock::diagnosis::{Snapshot, State};
use penstock::prelude::*;
use penstock::publishers::{Future, Promise};

use crate::support::Log;
use crate::{ALL, Fallible, ONE, node, run, send};

type Request = Promise<u32, &'static str>;

/// Makes futures, whose promises come out of the channel.
fn requests() -> (impl Fn(u32) -> AnyPublisher<u32, &'static str> + use<>, Receiver<Request>) {
    let (sender, promises) = mpsc::channel();
    let future = Future::lazy(move |promise| sender.send(promise).unwrap()).erase();
    (move |_| future.clone(), promises)
}

/// The state, the number of subscriptions and what was delivered, for each line of a future.
fn futures(snapshot: &Snapshot) -> Vec<(State, usize, usize)> {
    let futures = snapshot.nodes().filter(|node| node.name() == "Future::lazy");
    futures.map(|node| (node.state(), node.subscriptions(), node.delivered())).collect()
}

#[test]
fn each_way_to_end_is_told() {
    let ends: [(fn(Request), _); 4] = [
        (|promise| promise.succeed(1), (State::Finished, 1, 1)),
        (|promise| promise.finish(), (State::Finished, 1, 0)),
        (|promise| promise.fail("refused"), (State::Failed, 1, 0)),
        (drop, (State::Abandoned, 1, 0)),
    ];
    for (end, line) in ends {
        let (subject, (request, promises)) = (Fallible::new(), requests());
        let flattened = run(ONE, subject.publisher().flat_map(request));
        subject.send(0);
        assert_eq!(futures(&flattened.snapshot()), [(State::Live, 1, 0)]);
        assert_eq!(node(&flattened.snapshot(), "Future::lazy").demand(), ONE);
        end(promises.try_recv().unwrap());
        assert_eq!(futures(&flattened.snapshot()), [line]);
    }
}

#[test]
fn those_that_a_switch_has_cancelled_are_not_live_while_they_are_still_held() {
    for count in [2, 3, 50] {
        let (subject, (request, promises)) = (Fallible::new(), requests());
        let switched =
            run(ALL, subject.publisher().switch_map(move |n| request(n).filter(|_| true)));
        send(&subject, count);
        let cancelled = (State::Cancelled, count as usize - 1, 0);
        assert_eq!(futures(&switched.snapshot()), [cancelled, (State::Live, 1, 0)]);

        promises.try_iter().for_each(|promise| promise.succeed(1));
        assert_eq!(futures(&switched.snapshot()), [(State::Finished, count as usize, 1)]);
        assert_eq!(switched.snapshot().dropped(), 0);
    }
}

#[test]
fn a_cancel_or_a_failure_reaches_those_that_are_still_held() {
    for fails in [false, true] {
        let (subject, (request, promises)) = (Fallible::new(), requests());
        let flattened = run(ALL, subject.publisher().flat_map(request));
        send(&subject, 2);
        match fails {
            true => subject.send_completion(Completion::Failure("offline")),
            false => flattened.reader.cancel(),
        }
        assert_eq!(futures(&flattened.snapshot()), [(State::Cancelled, 2, 0)]);
        drop(promises);
        assert_eq!(futures(&flattened.snapshot()), [(State::Cancelled, 2, 0)]);
    }
}

#[test]
fn a_cancel_from_a_stage_after_the_diagnosis_is_told() {
    let (request, _promises) = requests();
    let (future, diagnosis) = request(0).diagnose();
    run(ALL, future.clone().retry(1)).reader.cancel();
    drop(future.retry(1).results().sink(drop));
    assert!(diagnosis.snapshot().nodes().all(|node| node.state() == State::Cancelled));
}

#[test]
fn one_has_finished_by_the_time_that_its_subscriber_has() {
    let ((request, promises), seen) = (requests(), Log::new());
    let (future, diagnosis) = request(0).retry(1).diagnose();
    let note = seen.writer();
    let _listening = future.sink_completion(move |_| note(futures(&diagnosis.snapshot())));
    promises.try_recv().unwrap().succeed(1);
    assert_eq!(seen.take(), [[(State::Finished, 1, 1)]]);
}
