//! What holds for every operator that connects by itself.

use std::sync::Arc;
use std::thread;

use penstock::operators::SingleFlight;
use penstock::prelude::*;
use penstock::publishers::Fail;
use penstock::schedulers::RunLoop;
use penstock::testing::{Conformance, Signal::*, TestSubscriber, check_operator};

use crate::support::{Census, Latch, Log, on_small_stack, panic_message, within_deadline};
use crate::{ALL, NONE, ONE, Upstream};

type Erased = AnyPublisher<i32, &'static str>;
type Form = fn(Erased) -> Erased;

const SHARE: Form = |upstream| upstream.share().erase();
const PACED: Form = |upstream| upstream.share_paced(4).erase();
const REPLAY: Form = |upstream| upstream.share_replay(2).erase();
const AUTOCONNECT: Form = |upstream| upstream.make_connectable().autoconnect().erase();
const FLIGHT: Form = |upstream| SingleFlight::new(move || upstream).erase();

const STREAMS: [Form; 4] = [SHARE, PACED, REPLAY, AUTOCONNECT];
const FORMS: [Form; 5] = [SHARE, PACED, REPLAY, AUTOCONNECT, FLIGHT];

fn driven(form: Form) -> (Upstream, Erased) {
    let upstream = Upstream::new();
    (upstream.clone(), form(upstream.erase()))
}

#[test]
fn conformance() {
    for form in FORMS {
        check_operator(|upstream| form(upstream.erase()));
    }
    check_operator(|upstream| upstream.single_use());
    check_operator(|upstream| upstream.partition(|n| n % 2 == 0).0);
    check_operator(|upstream| upstream.partition(|n| n % 2 == 0).1);
    check_operator(|upstream| upstream.multicast(CurrentValueSubject::new(0)).autoconnect());
    Conformance::new().stays_connected().operator(|upstream| upstream.connect_after(1));
}

#[test]
fn the_upstream_runs_once_from_the_first_subscriber_to_the_last() {
    for form in FORMS {
        let (upstream, shared) = driven(form);
        assert_eq!(upstream.subscription_count(), 0);
        let [first, second] = [(); 2].map(|()| TestSubscriber::attach(shared.clone(), ALL));
        first.cancel();
        first.cancel();
        assert_eq!((upstream.subscription_count(), upstream.subscriber_count()), (1, 1));
        second.cancel();
        assert_eq!(upstream.subscriber_count(), 0);

        let later = TestSubscriber::attach(shared, ONE);
        upstream.send(1);
        upstream.finish();
        assert_eq!(later.history(), [Subscribed, Value(1), Finished]);
    }
}

#[test]
fn a_failure_reaches_everyone_without_demand() {
    for form in FORMS {
        let (upstream, shared) = driven(form);
        let subscribers = [NONE, ONE, ALL].map(|ask| TestSubscriber::attach(shared.clone(), ask));
        upstream.fail("lost");
        for subscriber in subscribers {
            assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
        }
    }
}

#[test]
fn abandonment_passes_through() {
    for form in FORMS {
        let (upstream, shared) = driven(form);
        let subscribers = [NONE, ALL].map(|ask| TestSubscriber::attach(shared.clone(), ask));
        upstream.abandon();
        for subscriber in subscribers {
            assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
        }
    }
}

#[test]
fn an_endless_source_is_disconnected_in_mid_connect() {
    within_deadline(|| {
        for form in STREAMS {
            let pulled = Log::new();
            let record = pulled.writer();
            let source = (0..).inspect(move |&n| record(n)).publisher().set_failure_type();
            let shared = form(source.erase());
            for _ in 0..2 {
                assert_eq!(shared.clone().prefix(3).all_values().wait(), Ok(vec![0, 1, 2]));
                assert_eq!(pulled.take(), [0, 1, 2]);
            }
        }
    });
}

#[test]
fn retry_runs_the_upstream_again_in_constant_stack() {
    on_small_stack(|| {
        for form in [SHARE, PACED, FLIGHT] {
            let attempts = Log::new();
            let record = attempts.writer();
            let failing = Fail::new(()).map_error(move |()| {
                record(());
                "lost"
            });
            assert_eq!(form(failing.erase()).retry(20_000).all_values().wait(), Err("lost"));
            assert_eq!(attempts.take().len(), 20_001);
        }
    });
}

#[test]
fn subscribers_that_retry_share_the_next_attempt() {
    for form in [SHARE, PACED, FLIGHT] {
        let (upstream, shared) = driven(form);
        let both = [(); 2].map(|()| TestSubscriber::attach(shared.clone().retry(1), ALL));
        upstream.fail("lost");
        upstream.send(1);
        upstream.finish();
        assert_eq!(upstream.subscription_count(), 2);
        for subscriber in both {
            assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
        }
    }
}

#[test]
fn one_subscribers_panic_leaves_the_others_running() {
    for form in STREAMS {
        let source = PassthroughSubject::new();
        let shared = form(source.publisher().erase());
        let faulty = TestSubscriber::new(ALL).on_value(|_, _| panic!("faulty"));
        let faulty = faulty.subscribe_to(shared.clone());
        let sound = TestSubscriber::attach(shared, ALL);
        assert_eq!(panic_message(|| source.send(1)), "faulty");
        source.send(2);
        assert_eq!(sound.history(), [Subscribed, Value(1), Value(2)]);
        assert!(faulty.is_released());

        sound.cancel();
        assert_eq!(source.subscriber_count(), 0);
    }
}

#[test]
fn a_cancel_reaches_the_upstream_while_a_delivery_is_blocked() {
    for form in FORMS {
        let (upstream, shared) = driven(form);
        let (entered, gate) = (Latch::default(), Latch::default());
        let latches = (entered.clone(), gate.clone());
        let subscriber = TestSubscriber::new(ALL).on_value(move |_, _| {
            latches.0.open();
            latches.1.wait();
        });
        let subscriber = subscriber.subscribe_to(shared);
        thread::scope(|scope| {
            scope.spawn(|| upstream.send(1));
            entered.wait();
            subscriber.cancel();
            let is_cancelled = upstream.is_cancelled();
            gate.open();
            assert!(is_cancelled);
        });
        assert!(subscriber.is_released());
    }
}

#[test]
fn a_subscription_does_not_keep_the_upstream_for_reconnecting() {
    for form in FORMS {
        let (census, upstream) = (Census::default(), Upstream::new());
        let token = census.token();
        let shared = form(upstream.clone().inspect(move |_| _ = &token).erase());
        let subscriber = TestSubscriber::attach(shared, ALL);
        assert_eq!(census.alive(), 1);
        upstream.finish();
        assert_eq!((census.alive(), subscriber.history()), (0, vec![Subscribed, Finished]));
    }
}

#[test]
fn an_upstream_that_cannot_run_again_is_released_though_a_handle_is_held() {
    for form in [REPLAY, AUTOCONNECT] {
        let (token, upstream) = (Arc::new(()), Upstream::new());
        let held = token.clone();
        let shared = form(upstream.clone().inspect(move |_| _ = &held).erase());
        let _subscriber = TestSubscriber::attach(shared.clone(), ALL);
        upstream.finish();
        assert_eq!(Arc::strong_count(&token), 1);
        assert_eq!(TestSubscriber::attach(shared, ALL).history(), [Subscribed, Finished]);
    }
}

#[test]
fn a_wait_that_only_this_thread_could_end_says_so() {
    within_deadline(|| {
        let main = RunLoop::new();
        let source = (0..3).publisher().set_failure_type().receive_on(main.scheduler()).erase();
        let expected = panic_message(|| source.clone().all_values().wait());
        for form in [SHARE, PACED, REPLAY, FLIGHT] {
            assert_eq!(panic_message(|| form(source.clone()).all_values().wait()), expected);
        }
        assert_eq!(panic_message(|| source.partition(|_| true).0.all_values().wait()), expected);
    });
}
