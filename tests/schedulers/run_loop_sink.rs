use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc;
use std::thread;

use penstock::prelude::*;
use penstock::schedulers::{RunLoop, ThreadPool};

use crate::{OnDrop, PATIENCE, panic_message, rest, run_on};

/// A list that is not `Send`, and a closure that adds to it.
fn list<T>() -> (Rc<RefCell<Vec<T>>>, impl FnMut(T)) {
    let list = Rc::new(RefCell::new(Vec::new()));
    (Rc::clone(&list), move |item| list.borrow_mut().push(item))
}

fn is_released<T>(list: &Rc<T>) -> bool {
    Rc::strong_count(list) == 1
}

#[test]
fn background_values_and_the_completion_arrive_and_the_closures_are_released() {
    let main = RunLoop::new();
    let ((values, on_value), (ends, on_completion)) = (list(), list());
    let background = (0..10_000).publisher().receive_on(ThreadPool::global());
    let _sink = main.sink_with_completion(background, on_value, on_completion);

    assert!(main.run_until(PATIENCE, || is_released(&values) && is_released(&ends)));
    assert!(values.take().into_iter().eq(0..10_000));
    assert_eq!(ends.take(), [Completion::Finished]);
}

#[test]
fn nothing_arrives_until_the_loop_is_pumped_even_when_detached() {
    let main = RunLoop::new();
    let (values, on_value) = list();
    main.sink([1, 2].publisher(), on_value).detach();
    assert!(values.borrow().is_empty());
    assert!(main.run_until(PATIENCE, || *values.borrow() == [1, 2]));
}

#[test]
fn an_endless_source_yields_the_thread_and_stops_at_a_cancel() {
    let main = RunLoop::new();
    let (values, on_value) = list();
    let sink = main.sink((0_u64..).publisher(), on_value);
    assert!(main.run_until(PATIENCE, || values.borrow().len() > 1_000));

    values.take();
    sink.cancel();
    assert!(main.run_until(PATIENCE, || is_released(&values)));
    assert!(values.borrow().is_empty());
}

#[test]
fn a_cancel_from_another_thread_drops_the_closure_on_the_loop() {
    let main = RunLoop::new();
    let (dropped_on, mut record) = list();
    let guard = OnDrop(move || record(thread::current().id()));
    let subject = PassthroughSubject::<u8>::new();
    let sink = main.sink(subject.publisher(), move |_| _ = &guard);

    run_on(&ThreadPool::new(1), move || sink.cancel());
    assert_eq!(subject.subscriber_count(), 0);
    main.run_ready();
    assert_eq!(dropped_on.take(), [thread::current().id()]);
}

#[test]
fn dropping_a_loop_cancels_its_own_sinks_only() {
    let (dropped, kept) = (RunLoop::new(), RunLoop::new());
    let ((lost, on_lost), (values, on_value)) = (list(), list());
    let subject = PassthroughSubject::<u8>::new();
    let _sinks =
        [dropped.sink(subject.publisher(), on_lost), kept.sink(subject.publisher(), on_value)];

    drop(dropped);
    assert!(is_released(&lost));
    assert_eq!(subject.subscriber_count(), 1);
    subject.send(7);
    assert!(kept.run_until(PATIENCE, || *values.borrow() == [7]));
}

#[test]
fn a_sink_may_add_another_and_pump_for_it() {
    let main = Rc::new(RunLoop::new());
    let (answers, mut on_answer) = list();
    let nested = Rc::clone(&main);
    let _sink = main.sink([1, 2].publisher(), move |question| {
        let (reply, on_reply) = list();
        let _dialog = nested.sink([question * 10].publisher(), on_reply);
        assert!(nested.run_until(PATIENCE, || !reply.borrow().is_empty()));
        on_answer(reply.take());
    });
    assert!(main.run_until(PATIENCE, || *answers.borrow() == [[10], [20]]));
}

#[test]
fn a_panic_in_a_sink_ends_that_sink_only() {
    let main = RunLoop::new();
    let subject = PassthroughSubject::<u8>::new();
    let (values, on_value) = list();
    let _faulty = main.sink(subject.publisher(), |_| panic!("in a sink"));
    let _sound = main.sink(subject.publisher(), on_value);

    subject.send(1);
    assert_eq!(panic_message(|| main.run_for(PATIENCE)), "in a sink");
    subject.send(2);
    assert!(main.run_until(PATIENCE, || *values.borrow() == [1, 2]));
    assert_eq!(subject.subscriber_count(), 1);
}

#[test]
fn a_loop_kept_in_a_thread_local_releases_its_sinks_when_the_thread_ends() {
    thread_local!(static MAIN: RunLoop = RunLoop::new());
    let subject = PassthroughSubject::<u8>::new();
    let (values, (sender, log)) = (subject.publisher(), mpsc::channel());
    let on_value = move |value| sender.send(value).unwrap();
    thread::spawn(|| MAIN.with(|main| main.sink(values, on_value).detach())).join().unwrap();

    assert!(rest(&log).is_empty());
    assert_eq!(subject.subscriber_count(), 0);
}

#[test]
fn waiting_on_the_loop_s_own_thread_panics_instead_of_hanging() {
    let message = run_on(&ThreadPool::new(1), || {
        let main = RunLoop::new();
        panic_message(|| [1].publisher().receive_on(main.scheduler()).all_values().wait())
    });
    assert!(message.contains("thread"), "{message}");
}
