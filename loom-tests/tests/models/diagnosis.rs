//! A snapshot, against the pipeline that it reads.

use std::sync::{Arc, OnceLock, mpsc};

use penstock::diagnosis::{Snapshot, State};
use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::Future;
use penstock::subjects::SubjectPublisher;
use penstock::testing::{TestPublisher, TestSubscriber};

use crate::support::{model, race};

fn delivered(snapshot: &Snapshot) -> Vec<usize> {
    snapshot.nodes().map(|node| node.delivered()).collect()
}

#[test]
fn a_snapshot_never_sees_a_value_downstream_first() {
    model(|| {
        let source = TestPublisher::<u8>::new();
        let (pipeline, diagnosis) = source.clone().filter(|_| true).diagnose();
        let reader = TestSubscriber::attach(pipeline, Demand::UNLIMITED);
        race(|| assert!(delivered(&diagnosis.snapshot()).is_sorted()), move || source.send(1));
        assert_eq!(delivered(&diagnosis.snapshot()), [1, 1, 1]);
        reader.cancel();
    });
}

#[test]
fn a_snapshot_that_sees_a_failure_sees_what_it_lost() {
    model(|| {
        let source = TestPublisher::<u8, ()>::new();
        let buffered = source.clone().buffer(2, Prefetch::Unlimited, WhenFull::DropNewest);
        let (pipeline, diagnosis) = buffered.diagnose();
        let _reader = TestSubscriber::attach(pipeline, Demand::NONE);
        source.send(1);
        let look = || {
            let snapshot = diagnosis.snapshot();
            let buffer = snapshot.nodes().nth(1).unwrap();
            let has_failed = buffer.state() == State::Failed;
            assert_eq!((buffer.held(), buffer.dropped()), if has_failed { (0, 1) } else { (1, 0) });
        };
        race(look, move || source.fail(()));
        assert_eq!(diagnosis.snapshot().dropped(), 1);
    });
}

#[test]
fn sinks_that_are_counted_together_lose_no_count_to_a_snapshot_or_a_cancel() {
    model(|| {
        let subject = PassthroughSubject::<u8>::new();
        let (pipeline, diagnosis) = subject.publisher().filter(|_| true).diagnose();
        let _other = subject.publisher().sink(drop);
        let listening = pipeline.sink(drop);
        (0..2).for_each(|n| subject.send(n));
        let sender = subject.clone();
        let look_and_leave = || {
            let counts = delivered(&diagnosis.snapshot());
            assert!(counts.is_sorted() && (2..=3).contains(&counts[2]), "{counts:?}");
            drop(listening);
        };
        race(look_and_leave, move || sender.send(2));
        subject.send(3);
        let counts = delivered(&diagnosis.snapshot());
        assert_eq!(counts[2], counts[0]);
    });
}

#[test]
fn a_promise_that_is_resolved_as_it_is_cancelled_ends_one_way_or_the_other() {
    model(|| {
        let (sender, promises) = mpsc::channel();
        let future = Future::<u8>::lazy(move |promise| sender.send(promise).unwrap());
        let (pipeline, diagnosis) = future.finally(|| {}).diagnose();
        let reader = TestSubscriber::attach(pipeline, Demand::UNLIMITED);
        let promise = promises.try_recv().unwrap();
        race(|| reader.cancel(), move || promise.succeed(1));

        let snapshot = diagnosis.snapshot();
        let future = snapshot.nodes().last().unwrap();
        let line = (future.state(), future.delivered());
        assert!(matches!(line, (State::Finished, 1) | (State::Cancelled, 0)), "{snapshot}");
        assert!(future.delivered() >= reader.values().len());
    });
}

#[test]
fn a_sink_that_is_cancelled_as_its_subject_finishes_ends_one_way_or_the_other() {
    model(|| {
        let subject = PassthroughSubject::<u8>::new();
        let (pipeline, diagnosis) = subject.publisher().filter(|_| true).diagnose();
        let handle = pipeline.sink(drop);
        race(|| drop(handle), move || subject.send_completion(Completion::Finished));
        let states = Vec::from_iter(diagnosis.snapshot().nodes().map(|node| node.state()));
        assert!(states == [State::Finished; 3] || states == [State::Cancelled; 3], "{states:?}");
    });
}

/// The sink cancels itself at 2, with 3 waiting, as another thread cancels it too.
fn cancel_twice<P: Publisher<Output = u8, Failure = Never>>(
    diagnose: fn(SubjectPublisher<u8>) -> P,
) {
    let (subject, own) = (PassthroughSubject::<u8>::new(), Arc::new(OnceLock::new()));
    let _other = subject.publisher().sink(drop);
    let (sender, handle) = (subject.clone(), Arc::downgrade(&own));
    _ = own.set(diagnose(subject.publisher()).sink(move |n| {
        assert!(n < 3, "a value came after the cancel");
        if n == 2 {
            sender.send(3);
            AnyCancellable::cancel(handle.upgrade().unwrap().get().unwrap());
        }
    }));
    (0..2).for_each(|n| subject.send(n));
    let other = own.clone();
    race(|| subject.send(2), move || other.get().unwrap().cancel());
}

#[test]
fn either_of_two_cancels_stops_a_sink_that_is_counted_with_others() {
    model(|| cancel_twice(|source| source.diagnose().0));
    model(|| cancel_twice(|source| source.diagnose().0.diagnose().0));
}
