//! The conformance check passes what keeps the rules.

use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Empty, Fail, Future, Just};
use penstock::schedulers::Scheduler;
use penstock::testing::*;

use crate::broken::{Counter, Fault, Relay};

#[test]
fn sources_of_every_length() {
    check_source(Empty::<i32, Never>::new);
    check_source(Empty::<i32, Never>::never);
    check_source(|| Fail::<i32, _>::new("lost"));
    check_source(|| Just::new(1));
    check_source(|| (0..20).publisher());
    check_source(|| (0..).publisher());
}

#[test]
fn the_hand_driven_publisher() {
    check_source(TestPublisher::<i32>::new);
    check_operator(|upstream| upstream);
}

#[test]
fn filters_reducers_and_early_finishers() {
    check_operator(|upstream| upstream.filter(|n| n % 2 == 0));
    check_operator(|upstream| upstream.filter(|_| false));
    check_operator(|upstream| upstream.collect());
    check_operator(|upstream| upstream.prefix(2));
    check_operator(|upstream| upstream.prefix(0));
}

#[test]
fn outputs_with_no_traits_and_new_failure_types() {
    struct Plain;
    check_operator(|upstream| upstream.map(|_| Plain));
    Conformance::new().infallible_operator(|upstream| upstream.set_failure_type::<Plain>());
}

#[test]
fn operators_that_subscribe_again() {
    check_operator(|upstream| upstream.clone().append(upstream));
    check_operator(|upstream| upstream.flat_map(|n| (0..n % 3).publisher().set_failure_type()));
}

#[test]
fn timed_sources_and_operators() {
    check_timed_source(|scheduler| (0..).publisher().receive_on(scheduler));
    check_timed_operator(|upstream, scheduler| upstream.receive_on(scheduler));
}

#[test]
fn an_operator_that_says_it_outlives_its_upstream() {
    Conformance::new().outlives_upstream().operator(|upstream| upstream.append(Empty::never()));
}

#[test]
fn hand_written_publishers_with_no_fault() {
    check_source(|| Counter { recursive: false });
    check_operator(|upstream| Relay(upstream, Fault::None));
}

#[test]
fn operators_that_say_they_handle_a_bad_end() {
    Conformance::new().handles_failure().operator(|up| Relay(up, Fault::TurnsFailureIntoFinish));
    Conformance::new().handles_abandonment().operator(|up| Relay(up, Fault::FinishesWhenAbandoned));
}

#[test]
fn pipelines_whose_values_take_time() {
    fn later(
        n: i32,
        scheduler: TestScheduler,
    ) -> impl Publisher<Output = i32, Failure = &'static str> {
        Future::lazy(move |promise| {
            let (sender, timer) = std::sync::mpsc::channel::<AnyCancellable>();
            promise.on_cancel(move || drop(timer));
            let work = scheduler.schedule_after(Duration::from_secs(1), move || promise.succeed(n));
            let _ = sender.send(work);
        })
    }
    check_timed_source(|scheduler| later(1, scheduler));
    check_timed_operator(|upstream, scheduler| {
        upstream.flat_map_max(Demand::max(2), move |n| later(n, scheduler.clone()))
    });
}

#[test]
fn sharing_that_drops_values_with_no_demand() {
    Conformance::new().stays_connected().operator(|upstream| {
        let subject = PassthroughSubject::new();
        let shared = subject.publisher();
        upstream.subscribe(subject);
        shared
    });
}
