//! The hot paths allocate nothing for a value, and once for a subscription.

#[path = "support/allocator.rs"]
mod allocator;

use std::hint::black_box;

use penstock::prelude::*;
use penstock::publishers::{Empty, Future, Just};

#[track_caller]
fn assert_none_per_value(work: impl Fn(u32)) {
    assert_per_value(0, work);
}

#[track_caller]
fn assert_per_value(expected: usize, work: impl Fn(u32)) {
    let count = |values| allocator::traffic(|| work(values)).allocations;
    let one_box = allocator::traffic(|| drop(black_box(Box::new(0))));
    assert_eq!(one_box.allocations, 1, "the allocator is not counting");
    // The first run also sets up the thread's own storage.
    count(1_000);
    assert_eq!(count(1_000) + 99_000 * expected, count(100_000));
}

fn consume(value: u32) {
    black_box(value);
}

fn chain(values: u32) -> impl Publisher<Output = u32, Failure = Never> {
    (0..values).publisher().map(|n| n * 3).filter(|n| n % 2 == 0)
}

#[test]
fn map_and_filter() {
    assert_none_per_value(|values| drop(chain(values).sink(consume)));
}

#[test]
fn one_value_at_a_time() {
    struct OneByOne(AnySubscription, bool);
    impl Subscriber for OneByOne {
        type Input = u32;
        type Failure = Never;

        fn receive_subscription(&mut self, subscription: AnySubscription) {
            subscription.request(Demand::max(1));
            self.0 = subscription;
        }

        fn receive(&mut self, _: u32) -> Demand {
            let [requested, returned] = [self.1, !self.1].map(|one| Demand::max(one.into()));
            self.0.request(requested);
            returned
        }

        fn receive_completion(self, _: Completion<Never>) {}
    }
    for by_request in [false, true] {
        let subscriber = || OneByOne(AnySubscription::empty(), by_request);
        assert_none_per_value(|values| chain(values).subscribe(subscriber()));
    }
}

#[test]
fn serial_flat_map_of_just() {
    assert_none_per_value(|values| {
        drop((0..values).publisher().flat_map_max(Demand::max(1), Just::new).sink(consume));
    });
}

#[test]
fn flat_map_of_ranges() {
    assert_none_per_value(|values| {
        drop((0..values / 100).publisher().flat_map(|_| (0..100).publisher()).sink(consume));
    });
}

#[test]
fn a_subject_with_one_sink() {
    assert_none_per_value(|values| {
        let subject = PassthroughSubject::<u32>::new();
        let _handle = subject.publisher().sink(consume);
        (0..values).for_each(|n| subject.send(n));
    });
}

#[test]
fn a_merge_of_subjects() {
    assert_none_per_value(|values| {
        let subject = PassthroughSubject::<u32>::new();
        let _handle = subject.publisher().merge(subject.publisher()).sink(consume);
        (0..values).for_each(|n| subject.send(n));
    });
}

#[test]
fn a_future_as_an_inner_takes_one_allocation() {
    assert_per_value(1, |values| {
        let inner = |n| Future::lazy(move |promise| promise.succeed(n));
        drop((0..values).publisher().flat_map_max(Demand::max(8), inner).sink(consume));
    });
}

fn on_a_subject<Q>(values: u32, inner: fn(u32) -> Q)
where
    Q: Publisher<Output = u32, Failure = Never>,
{
    let subject = PassthroughSubject::<u32>::new();
    let _handle = subject.publisher().flat_map_queued(Demand::max(2), inner).sink(consume);
    (0..values).for_each(|n| subject.send(n));
}

#[test]
fn an_inner_that_catches_with_an_empty() {
    let inner = |n: u32| n.checked_div(n % 2).ok_or(()).publisher().catch(|()| Empty::new());
    assert_none_per_value(|values| on_a_subject(values, inner));
}

#[test]
fn inners_that_conflate_retry_or_are_steered_by_a_result() {
    let inner = |n: u32| {
        let steered = (0..n % 3).publisher().with_latest_from(Just::new(n)).map(|(a, b)| a + b);
        steered.drop_until_output(Just::new(())).retry_when(|_, _| Just::new(())).conflate()
    };
    assert_none_per_value(|values| on_a_subject(values, inner));
}

#[test]
fn flat_maps_behind_windows_and_in_joins_that_can_fail() {
    let pairs = |count: u32| (0..count).publisher().flat_map(|n| [n, n].publisher());
    let inner = move |n| {
        let windowed = pairs(n % 3).concat_map(Just::new).limit_rate(2);
        let joined =
            windowed.set_failure_type().merge(Err(()).publisher()).merge(Ok(n).publisher());
        joined.replace_error(0)
    };
    assert_none_per_value(|values| drop((0..values).publisher().flat_map(inner).sink(consume)));
}

#[test]
fn erasure_at_every_step() {
    assert_none_per_value(|values| {
        let inner = |n| Just::new(n).append(Just::new(n));
        let erased = chain(values).boxed().flat_map(inner).boxed().conflate().boxed();
        assert_eq!(erased.count().first_value().wait(), Ok(Some(values as usize)));
    });
}

#[test]
fn an_erased_inner_takes_one_allocation_beside_its_own() {
    assert_per_value(2, |values| on_a_subject(values, |n| (0..n % 3).publisher().boxed()));
}

#[test]
fn a_stage_takes_one_allocation() {
    assert_per_value(1, |stages| {
        (0..stages).for_each(|n| (0..n % 3).publisher().subscribe(Everything));
    });
}

struct Everything;

impl Subscriber for Everything {
    type Input = u32;
    type Failure = Never;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(Demand::UNLIMITED);
    }

    fn receive(&mut self, value: u32) -> Demand {
        consume(value);
        Demand::NONE
    }

    fn receive_completion(self, _: Completion<Never>) {}
}

#[test]
fn a_sink_that_captures_nothing_takes_one_allocation_on_a_subject() {
    assert_per_value(1, |sinks| {
        let subject = PassthroughSubject::<u32>::new();
        (0..sinks).for_each(|_| drop(subject.publisher().map(|n| n + 1).sink(consume)));
    });
}

#[test]
fn a_subject_is_freed_though_a_latecomer_subscribed_during_its_end() {
    let traffic = allocator::traffic(|| {
        let subject = PassthroughSubject::<u32>::new();
        let view = subject.publisher();
        let _handle = subject.publisher().sink_completion(move |_| view.sink(consume).detach());
        subject.send_completion(Completion::Finished);
    });
    assert_eq!(traffic.frees, traffic.allocations);
}
