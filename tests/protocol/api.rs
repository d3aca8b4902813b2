//! What the types promise. A trait that is lost here would break a dependent's build.

use std::cell::Cell;
use std::error::Error;
use std::fmt::Debug;
use std::hash::Hash;
use std::num::ParseIntError;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;

use penstock::diagnosis::{Cause, Diagnosis, Loss, Node, Snapshot, Stall, State};
use penstock::machine::{End, Input, Signal};
use penstock::operators::{Group, Limiter, Monitor, RetryPolicy, SingleFlight};
use penstock::prelude::*;
use penstock::publishers::{Emitter, Future, Just, Promise, Sender};
use penstock::schedulers::{
    ImmediateScheduler, RunLoop, RunLoopScheduler, SerialQueue, ThreadPool,
};
use penstock::subjects::{ObservableObject, Published, ReplaySubject, SubjectPublisher};
use penstock::subscribers::{BlockingIter, Eventual, Values};
use penstock::testing::{TestPublisher, TestScheduler, TestSubscriber};
use penstock::{
    BoxPublisher, CodecError, Hint, Pacing, SendError, SendToError, TimeoutError, TrySendError,
};

/// `Send`, and neither `Sync` nor `Debug`: a handle must not ask more of its values.
#[derive(Clone)]
struct Value(#[expect(dead_code, reason = "only its type matters")] Cell<u8>);

const fn shared_handle<T: Clone + Debug + Send + Sync>() {}
const fn unique_handle<T: Debug + Send + Sync + Unpin>() {}
const fn sendable<T: Debug + Send + Unpin>() {}
const fn plain_value<T: Copy + Debug + Eq + Hash + Send + Sync>() {}
const fn token<T: Copy + Debug + Eq + Send + Sync>() {}
const fn unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}
const fn error<T: Error + Send + Sync + 'static>() {}

const _: () = {
    shared_handle::<AnyPublisher<Value, Value>>();
    shared_handle::<AnySubscription>();
    shared_handle::<PassthroughSubject<Value, Value>>();
    shared_handle::<CurrentValueSubject<Value, Value>>();
    shared_handle::<ReplaySubject<Value, Value>>();
    shared_handle::<SubjectPublisher<Value, Value>>();
    shared_handle::<Published<u8>>();
    shared_handle::<ObservableObject>();
    shared_handle::<Future<Value, Value>>();
    shared_handle::<SingleFlight<Value, Value>>();
    shared_handle::<Emitter<Value, Value>>();
    shared_handle::<Sender<Value>>();
    shared_handle::<Monitor>();
    shared_handle::<Limiter>();
    shared_handle::<RetryPolicy<Value>>();
    shared_handle::<Diagnosis>();
    shared_handle::<Snapshot>();
    shared_handle::<Node<'static>>();
    shared_handle::<Stall>();
    shared_handle::<penstock::publishers::LocalFuture<Value, Value, u8>>();
    shared_handle::<ThreadPool>();
    shared_handle::<SerialQueue>();
    shared_handle::<ImmediateScheduler>();
    shared_handle::<RunLoopScheduler>();
    shared_handle::<TestScheduler>();
    shared_handle::<TestPublisher<u8>>();
    shared_handle::<TestSubscriber<u8>>();

    unique_handle::<AnyCancellable>();
    unique_handle::<Promise<Value, Value>>();
    unique_handle::<Eventual<Value, Value>>();
    unique_handle::<Group<Value, Value>>();
    unique_handle::<Values<Value, Value>>();
    unique_handle::<BlockingIter<Value, Value>>();
    sendable::<BoxPublisher<Value, Value>>();

    plain_value::<Demand>();
    plain_value::<Pacing>();
    plain_value::<Completion<u8>>();
    plain_value::<End<u8>>();
    plain_value::<Signal<u8, u8>>();
    plain_value::<Cause>();
    plain_value::<Loss>();
    plain_value::<State>();
    token::<Hint>();
    token::<Input>();

    unwind_safe::<RetryPolicy<Value>>();
    unwind_safe::<Diagnosis>();
    unwind_safe::<Snapshot>();

    error::<TimeoutError>();
    error::<CodecError<ParseIntError, ParseIntError>>();
    error::<SendError<u8>>();
    error::<TrySendError<u8>>();
    error::<SendToError<ParseIntError>>();
};

#[test]
fn a_wrapped_failure_keeps_its_message_and_its_source() {
    let cause = "x".parse::<u8>().unwrap_err();
    let invalid = CodecError::<Never, _>::Invalid { index: 2, error: cause.clone() };
    assert_eq!(invalid.source().unwrap().to_string(), cause.to_string());

    let timeout = TimeoutError::Upstream(invalid.clone());
    assert_eq!(timeout.to_string(), invalid.to_string());
    assert_eq!(timeout.source().unwrap().to_string(), cause.to_string());
}

#[test]
fn a_run_loops_source_can_go_anywhere_though_its_closure_cannot() {
    fn shareable(_: impl Clone + Send + Sync + 'static) {}

    let (main, local) = (RunLoop::new(), Rc::new(1));
    let other = Rc::clone(&local);
    shareable(main.source(async move |_: Value| *local));
    shareable(main.try_source(async move |_: Value| Ok::<_, Value>(*other)));
}

#[test]
fn generic_code_needs_only_the_plain_bounds() {
    fn twice<P, Q>(first: P, second: Q) -> impl Publisher<Output = u8, Failure = P::Failure>
    where
        P: Publisher<Output = u8> + Clone,
        Q: Publisher<Output = u8, Failure = P::Failure> + Clone,
    {
        first.retry(1).erase().merge(second.clone()).flat_map(move |_| second.clone())
    }
    fn watch(publisher: impl Publisher<Output = u8, Failure = Never>) -> Vec<u8> {
        let (sender, seen) = std::sync::mpsc::channel();
        let _handle = publisher.sink(move |n| sender.send(n).unwrap());
        seen.try_iter().collect()
    }
    assert_eq!(watch(twice(Just::new(1), Just::new(2))), [2, 2]);
}
