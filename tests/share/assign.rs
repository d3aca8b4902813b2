use std::sync::Arc;

use penstock::prelude::*;
use penstock::subjects::{ObservableObject, Published};
use penstock::testing::{Call, Signal::*, TestPublisher, TestSubscriber};

use crate::support::{Log, panic_message};
use crate::{ALL, NONE, ONE};

#[test]
fn assign_keeps_its_target_until_the_end_or_the_cancel() {
    for cancels in [false, true] {
        let (upstream, target) = (TestPublisher::<i32>::new(), Arc::new(Log::new()));
        let handle = upstream.clone().assign(target.clone(), Log::push);
        upstream.send(1);
        assert_eq!((target.take(), Arc::strong_count(&target)), (vec![1], 2));
        if cancels {
            handle.cancel()
        } else {
            upstream.finish()
        }
        assert_eq!(Arc::strong_count(&target), 1);
    }
}

#[test]
fn assign_weak_cancels_once_its_target_is_gone() {
    let (upstream, log) = (TestPublisher::<i32>::new(), Log::new());
    let target = Arc::new(log.clone());
    let _handle = upstream.clone().assign_weak(&target, Log::push);
    upstream.send(1);
    drop(target);
    upstream.send(2);
    assert_eq!(log.take(), [1]);
    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ALL), Call::Cancel]);
}

#[test]
fn assign_to_passes_on_values_and_not_the_finish() {
    let property = Published::new(0);
    let seen = TestSubscriber::attach(property.publisher(), ALL);
    let _handle = (1..=2).publisher().assign_to(&property);
    property.set(3);
    assert_eq!(seen.history(), [Subscribed, Value(0), Value(1), Value(2), Value(3)]);
}

#[test]
fn an_observers_panic_does_not_end_the_assignment() {
    let subject = PassthroughSubject::<i32>::new();
    let _faulty = subject.publisher().sink(|_| panic!("faulty"));
    let sound = TestSubscriber::attach(subject.publisher(), ALL);
    assert_eq!(panic_message(|| (1..=2).publisher().assign_to(&subject)), "faulty");
    assert_eq!(sound.history(), [Subscribed, Value(1), Value(2)]);
}

#[test]
fn a_property_collapses_missed_values_and_finishes_when_dropped() {
    let property = Published::new(0);
    let slow = TestSubscriber::attach(property.publisher(), NONE);
    property.set(1);
    property.update(|n| *n += 1);
    assert_eq!(format!("{property:?}"), "Published(2)");
    drop(property);
    slow.request(ONE);
    assert_eq!(slow.history(), [Subscribed, Value(2), Finished]);
}

#[test]
fn an_object_signals_once_after_each_change() {
    let object = ObservableObject::new();
    let seen = Log::new();
    let changes = TestSubscriber::attach(object.changes(), ALL);
    let (width, height) = (object.published(1), Published::new(1));
    object.track(&height);

    let (record, size) = (seen.writer(), (width.clone(), height.clone()));
    let handle = object.changes().sink(move |()| record((size.0.get(), size.1.get())));
    width.set(2);
    height.update(|n| *n += 2);
    object.notify();
    assert_eq!(seen.take(), [(2, 1), (2, 3), (2, 3)]);

    drop((handle, object, width, height));
    assert_eq!(changes.history(), [Subscribed, Value(()), Value(()), Value(()), Finished]);
}
