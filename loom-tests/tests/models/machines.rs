//! The operators that the manual writes as a user would.

#[path = "../../../tests/machine/batcher.rs"]
mod batcher;
#[path = "../../../tests/machine/latest.rs"]
mod latest;

use std::time::Duration;

use penstock::prelude::*;
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{model, race};

const QUIET: Duration = Duration::from_secs(1);

#[test]
fn a_value_that_races_the_batchers_timer_is_in_one_batch() {
    model(|| {
        let (source, clock) = (TestPublisher::<u8>::new(), TestScheduler::new());
        let batches = batcher::batch_until_quiet(source.clone(), QUIET, clock.clone());
        let batches = TestSubscriber::attach(batches, Demand::UNLIMITED);
        source.send(1);
        let there = clock.clone();
        race(|| source.send(2), move || there.advance_by(QUIET));
        clock.run();
        assert_eq!(batches.values().concat(), [1, 2]);
    });
}

#[test]
fn a_value_that_races_the_latest_is_paired_once() {
    model(|| {
        let (source, other) = (TestPublisher::<u8>::new(), TestPublisher::<char>::new());
        let pairs = latest::with_latest(source.clone(), other.clone());
        let pairs = TestSubscriber::attach(pairs, Demand::max(2));
        other.send('a');
        let here = || {
            source.send(1);
            source.finish();
        };
        race(here, move || other.send('b'));
        assert!(matches!(pairs.history()[..], [Subscribed, Value((1, 'a' | 'b')), Finished]));
    });
}
