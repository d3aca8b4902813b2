//! The rules hold in a thread-local's destructor.

use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Fail, Just, concat, from_future};
use penstock::schedulers::{ImmediateScheduler, ThreadPool};

use crate::ONE;
use crate::child::{at_thread_exit, in_a_child};
use crate::support::{Census, Log, panic_message};

const MANY: usize = 20_000;

/// Runs `test` once to set up the thread's storage, and again when that has been destroyed.
fn before_and_at_thread_exit(test: fn()) {
    at_thread_exit(move || {
        test();
        test
    });
}

#[test]
fn many_values_through_send_to_take_constant_stack() {
    in_a_child(|| {
        before_and_at_thread_exit(|| {
            let (sender, receiver) = crossbeam::channel::unbounded();
            assert_eq!((0..MANY).publisher().send_to(sender).wait(), Ok(()));
            assert!(receiver.iter().eq(0..MANY));
        });
    });
}

#[test]
fn many_retries_members_and_hops_take_constant_stack() {
    in_a_child(|| {
        before_and_at_thread_exit(|| {
            let retried = Fail::<u8, _>::new("busy").erase().retry(MANY);
            assert_eq!(retried.all_values().wait(), Err("busy"));
            let joined = concat((0..MANY).map(|n| Just::new(n).erase()));
            assert_eq!(joined.count().first_value().wait(), Ok(Some(MANY)));
            let serial = (0..MANY).publisher().flat_map_max(ONE, |n| from_future(async move { n }));
            assert_eq!(serial.count().first_value().wait(), Ok(Some(MANY)));
            let hopped = (0..MANY).publisher().limit_rate(1).receive_on(ImmediateScheduler);
            assert_eq!(hopped.count().first_value().wait(), Ok(Some(MANY)));
        });
    });
}

#[test]
fn a_long_erased_chain_is_dropped_in_constant_stack() {
    in_a_child(|| {
        before_and_at_thread_exit(|| {
            let census = Census::default();
            let link = || Just::new(census.token());
            drop((0..MANY).fold(link().erase(), |chain, _| chain.append(link()).erase()));
            assert_eq!(census.alive(), 0);
        });
    });
}

#[test]
fn a_panic_behind_a_share_reaches_the_sender() {
    in_a_child(|| {
        before_and_at_thread_exit(|| {
            let (subject, seen) = (PassthroughSubject::<u8>::new(), Log::new());
            let shared = subject.publisher().share();
            let _handles = [shared.clone().sink(|_| panic!("boom")), shared.sink(seen.writer())];
            assert_eq!(panic_message(|| subject.send(1)), "boom");
            assert_eq!(seen.take(), [1]);
        });
    });
}

#[test]
fn a_thread_that_is_ending_can_schedule_and_wait() {
    in_a_child(|| {
        before_and_at_thread_exit(|| {
            let delayed = Just::new(1).delay(Duration::from_millis(1), ThreadPool::new(1));
            assert_eq!(delayed.all_values().wait(), Ok(vec![1]));
            let (sender, receiver) = crossbeam::channel::bounded(0);
            let sending = (0..100).publisher().send_to(sender);
            assert!(receiver.iter().eq(0..100));
            assert_eq!(sending.wait(), Ok(()));
        });
    });
}
