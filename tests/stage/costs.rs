//! Work that is skipped when nothing needs it, counted in allocations.

use penstock::prelude::*;
use penstock::publishers::Just;

use crate::allocator::traffic;
use crate::script::gather;
use crate::{ALL, Flow, ONE, TURN, copies};

/// Wants everything, and keeps nothing.
struct Drain;

impl Subscriber for Drain {
    type Input = u32;
    type Failure = &'static str;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(ALL);
    }

    fn receive(&mut self, _: u32) -> Demand {
        Demand::NONE
    }

    fn receive_completion(self, _: Completion<&'static str>) {}
}

#[test]
fn a_pipeline_that_has_its_thread_to_itself_pays_nothing_for_turns() {
    let pipelines: [fn(usize) -> Flow; 2] = [
        |count| gather(ALL, vec![copies(0, count)]),
        |count| {
            let half = || (0..count as u32).publisher();
            half().merge(half()).set_failure_type().boxed()
        },
    ];
    for (index, pipeline) in pipelines.into_iter().enumerate() {
        let cost = |turns| traffic(|| pipeline(turns * TURN).subscribe(Drain)).allocations;
        cost(2);
        assert_eq!(cost(6), cost(2), "pipeline {index}");
    }
}

#[test]
fn an_inner_that_has_its_value_at_hand_allocates_nothing() {
    let subject = PassthroughSubject::<u32, &'static str>::new();
    let inner = |n| Just::new(n).map(|n| n + 1).set_failure_type();
    subject.publisher().switch_map(inner).subscribe(Drain);
    subject.send(0);
    assert_eq!(traffic(|| subject.send(1)).allocations, 0);
}

/// Asks for each next value from inside the callback.
struct OneByOne(AnySubscription);

impl Subscriber for OneByOne {
    type Input = u32;
    type Failure = Never;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(ONE);
        self.0 = subscription;
    }

    fn receive(&mut self, _: u32) -> Demand {
        self.0.request(ONE);
        Demand::NONE
    }

    fn receive_completion(self, _: Completion<Never>) {}
}

#[test]
fn asking_from_the_callback_does_not_make_a_sequence_allocate() {
    let (subject, inner) = (PassthroughSubject::<u32>::new(), |count| (0..count).publisher());
    subject.publisher().switch_map(inner).subscribe(OneByOne(AnySubscription::empty()));
    subject.publisher().flat_map(inner).subscribe(OneByOne(AnySubscription::empty()));
    subject.send(5);
    assert_eq!(traffic(|| subject.send(5)).allocations, 0);
}
