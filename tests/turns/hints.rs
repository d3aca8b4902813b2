//! Rule 14: what a source is told about how far its subscriber will read.

use penstock::Hint;
use penstock::prelude::*;
use penstock::testing::Signal::{Failure, Subscribed, Value};

use crate::support::Log;
use crate::tools::Told::{ReadsToEnd, Request};
use crate::tools::{Stepper, failed_after, flow, logged, prefix, read, spied, with_subscription};
use crate::{ALL, Reader};

#[test]
fn a_prefix_passes_hints_on_only_until_it_has_asked_for_all_it_can_use() {
    let (told, queue) = (Log::new(), Stepper::default());
    let source = spied(queue.host(flow(0..)), &told);
    let (reader, subscription) = with_subscription(prefix(source, 3), Demand::max(2));
    subscription.hint(Hint::READS_TO_END);
    assert_eq!(told.take(), [Request(2), ReadsToEnd(true)]);

    reader.request(Demand::max(5));
    assert_eq!(told.take(), [ReadsToEnd(true), Request(1)]);

    subscription.hint(Hint::READS_TO_END);
    assert_eq!(told.take(), []);
}

#[test]
fn a_window_says_that_it_reads_on_for_as_long_as_it_withholds_demand() {
    let (told, queue) = (Log::new(), Stepper::default());
    let reader = Reader::attach(queue.deliver_within(2, spied(flow(0..), &told)), Demand::max(4));
    assert_eq!(told.take(), [ReadsToEnd(true), Request(2)]);

    queue.run();
    assert_eq!(told.take(), [Request(1), Request(1), ReadsToEnd(false)]);
    assert_eq!(reader.values(), [0, 1, 2, 3]);
}

#[test]
fn a_window_passes_on_its_subscribers_hint_once() {
    let (told, queue) = (Log::new(), Stepper::default());
    let source = queue.deliver(spied(flow(0..), &told));
    let (_reader, subscription) = with_subscription(source, Demand::NONE);
    subscription.hint(Hint::READS_TO_END);
    subscription.hint(Hint::READS_TO_END);
    assert_eq!(told.take(), [ReadsToEnd(true)]);
}

#[test]
fn values_that_were_demanded_come_before_a_failure_through_any_windows() {
    for capacities in [&[2][..], &[1, 4], &[4, 1], &[1, 2, 5]] {
        let queue = Stepper::default();
        let source =
            capacities.iter().fold(failed_after(9), |it, size| queue.deliver_within(*size, it));
        let reader = Reader::attach(source, Demand::max(6));
        queue.run();
        let values = (0..6).map(Value);
        let expected: Vec<_> =
            [Subscribed].into_iter().chain(values).chain([Failure("lost")]).collect();
        assert_eq!(reader.history(), expected, "{capacities:?}");
    }
}

#[test]
fn a_prefix_behind_a_narrow_window_does_not_fill_a_wide_one() {
    let (taken, queue) = (Log::new(), Stepper::default());
    let wide = logged(0.., &taken).limit_rate(64).boxed();
    let reader = Reader::attach(prefix(queue.deliver_within(2, wide), 10), ALL);
    queue.run();
    assert_eq!(reader.values(), read(flow(0..10)));
    assert_eq!(taken.take().len(), 10);
}

#[test]
fn a_subscriber_that_reads_to_the_end_is_heard_through_subscribe_on() {
    let (told, queue) = (Log::new(), Stepper::default());
    let source = queue.deliver_within(2, queue.host(spied(flow(0..), &told)));
    let _reader = Reader::attach(source, Demand::max(3));
    queue.run();
    assert_eq!(told.take(), [ReadsToEnd(true), Request(2), Request(1), ReadsToEnd(false)]);
}

#[test]
fn delay_failure_reads_to_the_end_whatever_its_pipeline_says() {
    let queue = Stepper::default();
    let window = queue.clone();
    let source = failed_after(9).delay_failure(move |it| window.deliver_within(2, it.boxed()));
    let reader = Reader::attach(source.boxed(), Demand::max(4));
    queue.run();
    reader.request(ALL);
    queue.run();
    assert_eq!(reader.values(), read(flow(0..9)));
    assert_eq!(reader.history().pop(), Some(Failure("lost")));
}
