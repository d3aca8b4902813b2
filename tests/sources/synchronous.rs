use penstock::prelude::*;
use penstock::publishers::{Deferred, Empty, Fail, Just, Record};
use penstock::testing::{Signal::*, TestSubscriber, check_source};

use crate::support::{Census, Log, on_small_stack, panic_message, within_deadline};

const ONE: Demand = Demand::max(1);

#[test]
fn every_source_keeps_the_rules() {
    check_source(|| Just::new(1));
    check_source(Empty::<u8>::new);
    check_source(Empty::<u8>::never);
    check_source(|| Fail::<u8, _>::new("lost"));
    check_source(|| Deferred::new(|| (0..3).publisher()));
    check_source(|| Record::new(vec![1, 2], Completion::Failure("lost")));
    check_source(|| (0_u64..).publisher());
    check_source(|| vec![1, 2, 3].publisher());
    check_source(|| None::<u8>.publisher());
    check_source(|| Ok::<u8, &str>(1).publisher());
    check_source(|| Err::<u8, &str>("lost").publisher());
}

#[test]
fn just_waits_for_demand() {
    let subscriber = TestSubscriber::attach(Just::new(1), Demand::NONE);
    assert_eq!(subscriber.history(), [Subscribed]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn a_completion_needs_no_demand() {
    let history =
        |source: AnyPublisher<u8, _>| TestSubscriber::attach(source, Demand::NONE).history();
    assert_eq!(history(Empty::new().erase()), [Subscribed, Finished]);
    assert_eq!(history(Empty::never().erase()), [Subscribed]);
    assert_eq!(history((0..0).publisher().set_failure_type().erase()), [Subscribed, Finished]);
    assert_eq!(history(Fail::new("lost").erase()), [Subscribed, Failure("lost")]);
    assert_eq!(history(Err("lost").publisher().erase()), [Subscribed, Failure("lost")]);
}

#[test]
fn a_record_fails_right_after_its_last_value() {
    let record = Record::new(vec![1, 2], Completion::Failure("lost"));
    let subscriber = TestSubscriber::attach(record, ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Failure("lost")]);
}

#[test]
fn a_recording_takes_nothing_after_its_completion() {
    let message = panic_message(|| {
        Record::<u8>::build(|recording| {
            recording.receive_completion(Completion::Finished);
            recording.receive(1);
        })
    });
    assert!(message.contains("after its completion"));
}

#[test]
fn a_sequence_never_reads_ahead() {
    let (reads, mut items) = (Log::new(), 0..2);
    let log = reads.clone();
    let unsized_items = std::iter::from_fn(move || {
        log.push(());
        items.next()
    });
    let subscriber = TestSubscriber::attach(unsized_items.publisher(), Demand::max(2));
    assert_eq!(
        (reads.take().len(), subscriber.history()),
        (2, vec![Subscribed, Value(0), Value(1)])
    );
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1), Finished]);
}

#[test]
fn an_endless_sequence_is_not_advanced_once_the_consumer_is_done() {
    within_deadline(|| {
        let reads = Log::new();
        let log = reads.clone();
        let items = (0..).inspect(move |n| log.push(*n));
        assert_eq!(items.publisher().prefix(5).all_values().wait(), Ok(vec![0, 1, 2, 3, 4]));
        assert_eq!(reads.take(), [0, 1, 2, 3, 4]);
    });
}

#[test]
fn a_request_inside_receive_is_served_afterwards_in_constant_stack() {
    on_small_stack(|| {
        let subscriber = TestSubscriber::new(ONE)
            .on_value(|subscriber, _| subscriber.request(ONE))
            .subscribe_to((0..100_000).publisher());
        assert_eq!(subscriber.values(), Vec::from_iter(0..100_000));
    });
}

#[test]
fn returned_demand_can_become_unlimited() {
    let subscriber = TestSubscriber::new(ONE).returning(Demand::UNLIMITED);
    assert_eq!(subscriber.subscribe_to((0..3).publisher()).values(), [0, 1, 2]);
}

#[test]
fn cancel_frees_the_values_that_were_not_sent() {
    let census = Census::default();
    let subscriber =
        TestSubscriber::attach([census.token(), census.token()].publisher(), Demand::NONE);
    subscriber.cancel();
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_panicking_iterator_abandons_its_subscriber() {
    let subscriber = TestSubscriber::new(Demand::UNLIMITED);
    let items = (0..).inspect(|n| assert!(*n < 1, "boom"));
    assert_eq!(panic_message(|| items.publisher().subscribe(subscriber.subscriber())), "boom");
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Abandoned]);
}

#[test]
fn a_source_that_panics_again_as_it_is_dropped_does_not_abort() {
    struct Brittle;

    impl Iterator for Brittle {
        type Item = u8;

        fn next(&mut self) -> Option<u8> {
            panic!("next")
        }
    }

    impl Drop for Brittle {
        fn drop(&mut self) {
            panic!("drop")
        }
    }

    let subscriber = TestSubscriber::new(ONE);
    assert_eq!(panic_message(|| Brittle.publisher().subscribe(subscriber.subscriber())), "next");
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}

#[test]
fn a_source_of_any_size_keeps_its_place_between_requests() {
    fn check<const N: usize>() {
        let items: [usize; N] = std::array::from_fn(|n| n);
        let subscriber = TestSubscriber::attach(items.publisher(), Demand::NONE);
        for sent in 1..=N {
            subscriber.request(ONE);
            assert_eq!(subscriber.values(), items[..sent]);
        }
        assert_eq!(subscriber.history().last(), Some(&Finished));
    }
    check::<3>();
    check::<100>();
}
