//! The operators that keep values for later, with their inputs on two threads.

use penstock::prelude::*;
use penstock::publishers::race_many;
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{model, race};

const ONE: Demand = Demand::max(1);

type Source = TestPublisher<u8, &'static str>;

#[test]
fn a_delayed_failure_follows_a_job_that_ends_on_another_thread() {
    model(|| {
        let (source, job) = (Source::new(), Source::new());
        let inner = job.clone();
        let jobs = source.clone().delay_failure(|it| it.flat_map(move |_| inner.clone()));
        let subscriber = TestSubscriber::attach(jobs, Demand::UNLIMITED);
        source.send(1);
        race(|| source.fail("lost"), move || job.finish());
        assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
    });
}

#[test]
fn a_value_that_races_the_freeing_of_its_slot_starts() {
    model(|| {
        let (source, jobs) = (Source::new(), Source::new());
        let (inner, first) = (jobs.clone(), jobs.nth(0));
        let queued = source.clone().flat_map_queued(ONE, move |_| inner.clone());
        let _subscriber = TestSubscriber::attach(queued, ONE);
        source.send(1);
        race(|| source.send(2), move || first.finish());
        assert_eq!((jobs.subscription_count(), jobs.subscriber_count()), (2, 1));
    });
}

#[test]
fn a_value_that_races_the_freeing_of_its_key_starts() {
    model(|| {
        let (source, jobs) = (Source::new(), Source::new());
        let (inner, first) = (jobs.clone(), jobs.nth(0));
        let keyed = source.clone().flat_map_keyed(Demand::max(2), |_| (), move |_| inner.clone());
        let _subscriber = TestSubscriber::attach(keyed, ONE);
        source.send(1);
        race(|| source.send(2), move || first.finish());
        assert_eq!((jobs.subscription_count(), jobs.subscriber_count()), (2, 1));
    });
}

#[test]
fn a_value_that_races_the_signal_is_in_one_batch() {
    model(|| {
        let (source, signal) = (Source::new(), Source::new());
        let batches = source.clone().collect_until_output(signal.clone());
        let subscriber = TestSubscriber::attach(batches, Demand::UNLIMITED);
        source.send(1);
        race(|| source.send(2), move || signal.send(0));
        source.finish();
        assert_eq!(subscriber.values().concat(), [1, 2]);
    });
}

#[test]
fn one_of_many_wins_a_race() {
    model(|| {
        let [a, b, c] = [(); 3].map(|()| Source::new());
        let racing = race_many([a.clone(), b.clone(), c.clone()]);
        let subscriber = TestSubscriber::attach(racing, Demand::UNLIMITED);
        race(|| a.send(1), move || c.send(3));
        assert!(subscriber.values().len() == 1 && b.is_cancelled());
    });
}

#[test]
fn a_capacity_is_given_back_after_a_racing_delivery() {
    model(|| {
        let (source, clock) = (Source::new(), TestScheduler::new());
        let hop = source.clone().receive_on(clock.clone()).capacity(2);
        let (subscriber, other) = (TestSubscriber::attach(hop, Demand::UNLIMITED), clock.clone());
        source.send(1);
        race(|| source.send(2), move || other.run());
        clock.run();
        assert_eq!((subscriber.values(), source.demand()), (vec![1, 2], Demand::max(2)));
    });
}
