use penstock::Pacing;
use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*, TestSubscriber, check_operator};

use crate::support::{Census, panic_message};
use crate::{ONE, Source};

#[test]
fn conformance() {
    for prefetch in [Prefetch::KeepFull, Prefetch::Unlimited] {
        for when_full in [WhenFull::DropNewest, WhenFull::DropOldest, WhenFull::Fail(|| "full")] {
            check_operator(|upstream| upstream.buffer(2, prefetch, when_full));
        }
    }
}

#[test]
fn an_overflow_drops_the_newest_or_the_oldest() {
    for (when_full, kept) in [(WhenFull::DropNewest, 1), (WhenFull::DropOldest, 3)] {
        let buffered = (1..=5).publisher().buffer(3, Prefetch::Unlimited, when_full);
        let subscriber = TestSubscriber::attach(buffered, Demand::NONE);
        assert_eq!(subscriber.history(), [Subscribed]);
        subscriber.request(Demand::max(3));
        let expected = [Subscribed, Value(kept), Value(kept + 1), Value(kept + 2), Finished];
        assert_eq!(subscriber.history(), expected);
    }
}

#[test]
fn the_failing_form_cancels_upstream_and_discards_the_buffer() {
    let source = Source::new();
    let buffered = source.clone().buffer(2, Prefetch::Unlimited, WhenFull::Fail(|| "full"));
    let subscriber = TestSubscriber::attach(buffered, ONE);
    (1..=3).for_each(|n| source.send(n));
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    source.send(4);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("full")]);
    assert_eq!(source.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
}

#[test]
fn keep_full_asks_for_one_more_as_each_is_delivered() {
    let source = Source::new();
    let buffered = source.clone().buffer(2, Prefetch::KeepFull, WhenFull::Fail(|| "full"));
    let subscriber = TestSubscriber::attach(buffered, Demand::NONE);
    (1..=4).for_each(|n| source.send(n));
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(2))]);
    subscriber.request(ONE);
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(2)), Request(ONE)]);
    source.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("lost")]);
}

#[test]
fn under_unlimited_demand_keep_full_paces_only_what_waits() {
    for (pacing, asked) in [(Pacing::Waits, Demand::max(2)), (Pacing::Drops, Demand::UNLIMITED)] {
        let source = Source::with_pacing(pacing);
        let buffered = source.clone().buffer(2, Prefetch::KeepFull, WhenFull::DropNewest);
        assert_eq!(buffered.pacing(), pacing);
        let all = buffered.all_values();
        (1..=5).for_each(|n| source.send(n));
        assert_eq!(source.demand(), asked);
        source.finish();
        assert_eq!(all.wait(), Ok(vec![1, 2, 3, 4, 5]));
    }
}

#[test]
fn a_buffer_that_takes_everything_says_that_it_drops() {
    let buffered = (0..9).publisher().buffer(2, Prefetch::Unlimited, WhenFull::DropOldest);
    assert_eq!(buffered.pacing(), Pacing::Drops);
}

#[test]
fn a_cancel_releases_the_buffer() {
    let census = Census::default();
    let tokens = std::iter::repeat(census.token()).publisher();
    let buffered = tokens.buffer(3, Prefetch::KeepFull, WhenFull::DropNewest);
    let subscriber = TestSubscriber::attach(buffered, Demand::NONE);
    assert_eq!(census.alive(), 1 + 3);
    subscriber.cancel();
    assert_eq!(census.alive(), 0);
}

#[test]
fn it_is_clone_whatever_the_failure() {
    struct Unique;

    let source = (1..=2).publisher().set_failure_type::<Unique>();
    let buffered = source.buffer(usize::MAX, Prefetch::KeepFull, WhenFull::Fail(|| Unique));
    for copy in [buffered.clone(), buffered] {
        assert_eq!(copy.all_values().wait().ok(), Some(vec![1, 2]));
    }
}

#[test]
fn a_size_of_zero_panics_at_the_call() {
    let build = || Source::new().buffer(0, Prefetch::KeepFull, WhenFull::DropNewest);
    assert_eq!(panic_message(build), "`size` must be at least 1");
}
