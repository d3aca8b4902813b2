//! What every operator that goes from one publisher to the next must do.

use penstock::BoxPublisher;
use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Just, concat};
use penstock::schedulers::ImmediateScheduler;
use penstock::testing::{Call::*, Signal::*, TestSubscriber};

use crate::support::{Census, Latch, within_deadline};
use crate::{ONE, Source};

type Pipeline = BoxPublisher<i32, &'static str>;
type Probe = TestSubscriber<i32, &'static str>;

/// An operator that subscribes to its argument twice, and the end that leads to the second time.
#[derive(Clone, Copy)]
struct Case {
    name: &'static str,
    apply: fn(AnyPublisher<i32, &'static str>) -> Pipeline,
    hand_over: fn(&Source),
}

fn fail(source: &Source) {
    source.fail("first");
}

fn cases() -> [Case; 10] {
    let case = |name, apply, hand_over| Case { name, apply, hand_over };
    [
        case("append", |p| p.clone().append(p).boxed(), Source::finish),
        case("prepend", |p| p.clone().prepend(p).boxed(), Source::finish),
        case("concat", |p| concat([p.clone(), p]).boxed(), Source::finish),
        case("repeat", |p| p.repeat(2).boxed(), Source::finish),
        case(
            "repeat_while",
            |p| {
                let mut again = true;
                p.repeat_while(move || std::mem::take(&mut again)).boxed()
            },
            Source::finish,
        ),
        case("catch", |p| p.clone().catch(|_| p).boxed(), fail),
        case("try_catch", |p| p.clone().try_catch(|_| Ok(p)).boxed(), fail),
        case("retry", |p| p.retry(1).boxed(), fail),
        case("retry_with", |p| p.retry_with(RetryPolicy::new(1), ImmediateScheduler).boxed(), fail),
        case(
            "retry_when",
            |p| p.retry_when(|_, n| (n..2).publisher().set_failure_type()).boxed(),
            fail,
        ),
    ]
}

impl Case {
    fn start(self, probe: Probe) -> (Source, Probe) {
        let source = Source::new();
        (source.clone(), probe.subscribe_to((self.apply)(source.erase())))
    }
}

#[test]
fn unlimited_demand_reaches_both() {
    for case in cases() {
        let (source, probe) = case.start(Probe::new(Demand::UNLIMITED));
        source.send(1);
        assert_eq!(source.subscription_count(), 1, "{}", case.name);
        (case.hand_over)(&source);
        source.send(2);
        source.finish();
        let all = Request(Demand::UNLIMITED);
        assert_eq!(source.history(), [Subscribe, all, Subscribe, all], "{}", case.name);
        assert_eq!(probe.history(), [Subscribed, Value(1), Value(2), Finished], "{}", case.name);
    }
}

#[test]
fn the_second_is_asked_for_what_the_first_left() {
    for case in cases() {
        let (source, probe) = case.start(Probe::new(Demand::max(3)));
        source.send(1);
        probe.request(Demand::max(2));
        (case.hand_over)(&source);
        assert_eq!(source.nth(1).history(), [Subscribe, Request(Demand::max(4))], "{}", case.name);
    }
}

#[test]
fn returned_demand_crosses_the_hand_over() {
    for case in cases() {
        let (source, probe) = case.start(Probe::new(ONE).returning(ONE));
        source.send(1);
        (case.hand_over)(&source);
        source.send(2);
        let leg = [Subscribe, Request(ONE), Returned(ONE)];
        assert_eq!(source.history(), [leg, leg].concat(), "{}", case.name);
        assert_eq!(probe.history(), [Subscribed, Value(1), Value(2)], "{}", case.name);
    }
}

#[test]
fn neither_the_hand_over_nor_the_last_failure_needs_demand() {
    for case in cases() {
        let (source, probe) = case.start(Probe::new(Demand::NONE));
        (case.hand_over)(&source);
        source.fail("second");
        assert_eq!(source.history(), [Subscribe, Subscribe], "{}", case.name);
        assert_eq!(probe.history(), [Subscribed, Failure("second")], "{}", case.name);
    }
}

#[test]
fn abandonment_is_passed_on_and_starts_nothing() {
    for case in cases() {
        let (source, probe) = case.start(Probe::new(Demand::NONE));
        source.abandon();
        assert_eq!(source.history(), [Subscribe], "{}", case.name);
        assert_eq!(probe.history(), [Subscribed, Abandoned], "{}", case.name);
    }
}

#[test]
fn a_cancel_reaches_whichever_is_running() {
    for case in cases() {
        let (source, probe) = case.start(Probe::new(Demand::NONE));
        probe.cancel();
        assert_eq!(source.history(), [Subscribe, Cancel], "{}", case.name);

        let (source, probe) = case.start(Probe::new(Demand::NONE));
        (case.hand_over)(&source);
        probe.cancel();
        assert_eq!(source.history(), [Subscribe, Subscribe, Cancel], "{}", case.name);
        assert_eq!(probe.history(), [Subscribed], "{}", case.name);
    }
}

#[test]
fn a_cancel_as_the_first_ends_keeps_the_second_from_starting() {
    for case in cases() {
        let (source, probe) = (Source::new(), Probe::new(Demand::NONE));
        let canceller = probe.clone();
        let leg = source.clone().finally(move || canceller.cancel());
        (case.apply)(leg.erase()).subscribe(probe.subscriber());
        (case.hand_over)(&source);
        assert_eq!(source.history(), [Subscribe], "{}", case.name);
        assert_eq!(probe.history(), [Subscribed], "{}", case.name);
        assert!(probe.is_released(), "{}", case.name);
    }
}

#[test]
fn a_cancel_before_the_second_subscription_arrives_is_not_lost() {
    for case in cases() {
        let (source, probe) = (Source::new(), Probe::new(ONE));
        let (inner, canceller) = (source.clone(), probe.clone());
        let leg = Deferred::new(move || {
            if inner.subscription_count() == 1 {
                canceller.cancel();
            }
            inner
        });
        (case.apply)(leg.erase()).subscribe(probe.subscriber());
        (case.hand_over)(&source);
        assert_eq!(source.nth(1).history(), [Subscribe, Cancel], "{}", case.name);
        assert_eq!(probe.history(), [Subscribed], "{}", case.name);
    }
}

#[test]
fn a_cancel_from_the_closure_that_chooses_the_second_keeps_it_from_starting() {
    /// Each calls `choose` for its second publisher.
    type Apply = fn(Source, Box<dyn Fn() -> Source + Send>) -> Pipeline;
    type End = fn(&Source);
    let cases: [(Apply, End); 5] = [
        (|p, choose| p.catch(move |_| choose()).boxed(), fail),
        (|p, choose| p.try_catch(move |_| Ok(choose())).boxed(), fail),
        (|p, choose| p.retry_when(move |_, _| choose()).boxed(), fail),
        (|p, choose| p.repeat_while(move || !choose().is_cancelled()).boxed(), Source::finish),
        (
            |p, choose| concat([p].into_iter().chain(std::iter::repeat_with(choose))).boxed(),
            Source::finish,
        ),
    ];
    for (apply, hand_over) in cases {
        let (source, probe) = (Source::new(), Probe::new(Demand::NONE));
        let (second, canceller) = (source.clone(), probe.clone());
        let choose = move || {
            canceller.cancel();
            second.clone()
        };
        apply(source.clone(), Box::new(choose)).subscribe(probe.subscriber());
        hand_over(&source);
        assert_eq!(source.history(), [Subscribe]);
        assert_eq!(probe.history(), [Subscribed]);
    }
}

#[test]
fn a_cancel_reaches_the_source_while_the_subscriber_is_blocked() {
    within_deadline(|| {
        for case in cases() {
            let (entered, leave) = (Latch::default(), Latch::default());
            let latches = (entered.clone(), leave.clone());
            let (source, probe) = case.start(Probe::new(ONE).on_value(move |_, _| {
                latches.0.open();
                latches.1.wait();
            }));
            std::thread::scope(|scope| {
                scope.spawn(|| source.send(1));
                entered.wait();
                probe.cancel();
                let was_cancelled = source.is_cancelled();
                leave.open();
                assert!(was_cancelled, "{}", case.name);
            });
        }
    });
}

#[test]
fn a_cancel_releases_the_publisher_that_never_ran() {
    for case in cases() {
        let census = Census::default();
        let token = census.token();
        let leg = Just::new(token).map(|_| 1).set_failure_type();
        let probe = Probe::attach((case.apply)(leg.erase()), Demand::NONE);
        assert_ne!(census.alive(), 0, "{}", case.name);
        probe.cancel();
        assert_eq!(census.alive(), 0, "{}", case.name);
    }
}
