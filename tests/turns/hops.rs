//! What `receive_on` and `subscribe_on` ask for, when, and in how many tasks.

use penstock::Pacing;
use penstock::prelude::*;
use penstock::schedulers::ImmediateScheduler;
use penstock::testing::{Call, TestPublisher};

use crate::support::{Log, panic_message, within_deadline};
use crate::tools::Told::Request;
use crate::tools::{Stepper, flow, paced_as, spied};
use crate::{ALL, ONE, Reader, TURN};

#[test]
fn a_window_is_delivered_and_refilled_by_quarters() {
    let (told, queue) = (Log::new(), Stepper::default());
    let reader = Reader::attach(queue.deliver_within(8, spied(flow(0..13), &told)), ALL);
    assert_eq!(queue.turns(&reader), [2, 2, 2, 2, 2, 2, 1]);
    assert_eq!(told.take()[1..], [Request(8), Request(2), Request(2), Request(2)]);
}

#[test]
fn a_window_with_less_than_a_quarter_free_is_not_refilled() {
    let (source, queue) = (TestPublisher::with_pacing(Pacing::Waits), Stepper::default());
    let _reader = Reader::attach(queue.deliver_within(8, source.clone().boxed()), ALL);
    let owed = [0, 1, 2, 3].map(|value| {
        source.send(value);
        queue.run();
        source.demand()
    });
    assert_eq!(owed, [7, 8, 7, 8].map(Demand::max));
}

#[test]
fn a_backlog_is_delivered_a_turn_at_a_time() {
    let queue = Stepper::default();
    let reader = Reader::attach(queue.deliver(paced_as(Pacing::Drops, flow(0..2100))), ALL);
    assert_eq!(queue.turns(&reader), [TURN, TURN, 52]);
}

#[test]
fn a_source_that_cannot_wait_has_returned_demand_before_the_next_delivery() {
    let (source, queue) = (TestPublisher::with_pacing(Pacing::Drops), Stepper::default());
    let owed = Log::new();
    let (upstream, note) = (source.clone(), owed.writer());
    let _reader = Reader::new(Demand::max(3))
        .returning(ONE)
        .on_value(move |_, _| note(upstream.demand()))
        .subscribe_to(queue.deliver(source.clone().boxed()));
    (0..3).for_each(|value| source.send(value));
    assert_eq!(queue.run(), 1);
    assert_eq!(owed.take(), [0, 1, 2].map(Demand::max));
    assert_eq!(source.demand(), Demand::max(3));
}

#[test]
fn what_a_source_sends_during_a_refill_can_be_delivered_before_it_returns() {
    let (queue, waiting) = (Stepper::default(), Log::new());
    let (tasks, note) = (queue.clone(), waiting.writer());
    let source = flow((0..).inspect(move |_| note(tasks.pending())));
    let _reader = Reader::new(ONE)
        .returning(Demand::max(2))
        .subscribe_to(queue.deliver(paced_as(Pacing::Unknown, source)));
    waiting.take();
    queue.step();
    assert_eq!(waiting.take(), [0, 1]);
}

#[test]
fn requests_wait_for_one_task_of_subscribe_on_even_if_the_source_is_a_subject() {
    let (subject, queue) = (PassthroughSubject::<u32, &str>::new(), Stepper::default());
    let reader = Reader::attach(queue.host(subject.publisher().boxed()), Demand::NONE);
    queue.run();

    reader.request(ONE);
    reader.request(ONE);
    subject.send(0);
    assert_eq!(queue.run(), 1);
    (1..4).for_each(|value| subject.send(value));
    assert_eq!(reader.values(), [1, 2]);
}

#[test]
fn demand_that_is_returned_through_subscribe_on_needs_no_task() {
    let (source, queue) = (TestPublisher::new(), Stepper::default());
    let _reader = Reader::new(ONE).returning(ONE).subscribe_to(queue.host(source.clone().boxed()));
    queue.run();
    source.send(0);
    assert_eq!(queue.pending(), 0);
    assert_eq!(source.history(), [Call::Subscribe, Call::Request(ONE), Call::Returned(ONE)]);
}

#[test]
fn a_request_made_during_a_task_needs_no_other_to_reach_a_second_subscribe_on() {
    let queue = Stepper::default();
    let source = queue.host(flow(0..3).subscribe_on(ImmediateScheduler).boxed());
    let reader = Reader::new(ONE).on_value(|reader, _| reader.request(ONE)).subscribe_to(source);
    assert_eq!((queue.run(), reader.values()), (1, vec![0, 1, 2]));
}

#[test]
fn waiting_on_the_thread_that_has_to_deliver_panics_through_delay_failure() {
    within_deadline(|| {
        let source = Stepper::default().deliver(flow(0..3)).delay_failure(|values| values);
        let message = panic_message(|| source.boxed().all_values().wait());
        assert!(message.contains("would deadlock"), "{message}");
    });
}
