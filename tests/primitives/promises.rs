//! A promise behaves the same whether it speaks straight to an operator or through a `map`.

use std::convert::identity;

use penstock::BoxPublisher;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Future, Promise};
use penstock::testing::{Signal::*, TestSubscriber};

use crate::support::{Census, Log, panic_message};
use crate::{ONE, Source};

#[derive(Clone, Copy)]
enum Route {
    Straight,
    ThroughAStep,
    /// A step that owns something has to hear of a cancel, so it is subscribed in the usual way.
    ThroughAOneShot,
}

impl Route {
    fn future<T: Send + 'static, E: Send + 'static>(
        self,
        work: impl FnOnce(Promise<T, E>) + Send + 'static,
    ) -> BoxPublisher<T, E> {
        let future = Future::lazy(work);
        let owned = String::new();
        match self {
            Self::Straight => future.boxed(),
            Self::ThroughAStep => future.map(identity).boxed(),
            Self::ThroughAOneShot => future.inspect(move |_| _ = owned.len()).boxed(),
        }
    }

    /// Switches to a new future at each value of `outer`.
    fn switching<T: Send + 'static>(self, demand: Demand) -> Switching<T> {
        let (outer, promises) = (Source::new(), Log::new());
        let keep = promises.writer();
        let latest = outer.clone().switch_map(move |_| self.future(keep.clone()));
        Switching { subscriber: TestSubscriber::attach(latest, demand), outer, promises }
    }
}

struct Switching<T: Send + 'static> {
    subscriber: TestSubscriber<T>,
    outer: Source,
    promises: Log<Promise<T>>,
}

impl<T: Send + 'static> Switching<T> {
    fn next(&self) -> Promise<T> {
        self.outer.send(0);
        self.promises.take().pop().unwrap()
    }
}

fn every_route(test: impl Fn(Route)) {
    [Route::Straight, Route::ThroughAStep, Route::ThroughAOneShot].into_iter().for_each(test);
}

fn each_demand(test: impl Fn(Route, Demand)) {
    every_route(|route| [ONE, Demand::UNLIMITED].into_iter().for_each(|n| test(route, n)));
}

#[test]
fn the_value_arrives_inside_succeed_and_the_finish_after_it() {
    each_demand(|route, demand| {
        let rig = route.switching(demand);
        let promise = rig.next();
        rig.outer.finish();
        promise.succeed(7);
        assert_eq!(rig.subscriber.history(), [Subscribed, Value(7), Finished]);
    });
}

#[test]
fn a_value_that_nobody_has_asked_for_waits_and_can_be_switched_away_from() {
    every_route(|route| {
        let rig = route.switching(Demand::NONE);
        rig.next().succeed(1);
        rig.next().succeed(2);
        rig.subscriber.request(Demand::max(2));
        assert_eq!(rig.subscriber.values(), [2]);
    });
}

#[test]
fn no_finish_follows_a_cancel_from_the_value_s_callback() {
    each_demand(|route, demand| {
        let future = route.future(|promise: Promise<u8>| promise.succeed(1));
        let subscriber = TestSubscriber::new(demand).on_value(|subscriber, _| subscriber.cancel());
        let subscriber = subscriber.subscribe_to(future.fail_if_abandoned(|| unreachable!()));
        assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    });
}

#[test]
fn a_switch_or_a_cancel_runs_every_stop_once_and_in_order() {
    each_demand(|route, demand| {
        let (rig, stops) = (route.switching::<u8>(demand), Log::new());
        let stop = |promise: &Promise<u8>, name| {
            let write = stops.writer();
            promise.on_cancel(move || write(name));
        };
        let first = rig.next();
        stop(&first, 'a');
        stop(&first, 'b');
        assert!(!first.is_cancelled() && stops.take().is_empty());

        let second = rig.next();
        assert!(first.is_cancelled() && !second.is_cancelled());
        assert_eq!(stops.take(), ['a', 'b']);
        stop(&first, 'c');
        assert_eq!(stops.take(), ['c']);

        rig.subscriber.cancel();
        assert!(second.is_cancelled() && rig.subscriber.is_released());
        stop(&second, 'd');
        assert_eq!(stops.take(), ['d']);
    });
}

#[test]
fn resolving_drops_every_stop_unrun_before_the_value() {
    each_demand(|route, demand| {
        let (census, seen) = (Census::default(), Log::new());
        let (token, ran) = (census.token(), seen.writer());
        let future = route.future(move |promise: Promise<u8>| {
            promise.on_cancel(move || {
                drop(token);
                ran("stopped".to_owned());
            });
            promise.succeed(1);
        });
        let write = seen.writer();
        let subscriber = TestSubscriber::new(demand).on_value(move |subscriber, _| {
            write(format!("{} alive", census.alive()));
            subscriber.cancel();
        });
        future.append(Source::new()).subscribe(subscriber.subscriber());
        assert_eq!(seen.take(), ["0 alive"]);
    });
}

#[test]
fn a_late_value_is_dropped_by_its_sender_and_harms_nobody_else() {
    struct Bomb(bool);
    impl Drop for Bomb {
        fn drop(&mut self) {
            assert!(!self.0, "dropped");
        }
    }
    for has_stop in [false, true] {
        each_demand(|route, demand| {
            let rig = route.switching(demand);
            let stale = rig.next();
            if has_stop {
                stale.on_cancel(|| {});
            }
            let current = rig.next();
            assert_eq!(panic_message(|| stale.succeed(Bomb(true))), "dropped");
            current.succeed(Bomb(false));
            assert!(matches!(rig.subscriber.take_history()[..], [Subscribed, Value(_)]));
        });
    }
}

#[test]
fn work_that_was_cancelled_on_its_way_does_not_start() {
    each_demand(|route, demand| {
        let (subscriber, started) = (TestSubscriber::<u8>::new(demand), Log::new());
        let (canceller, keep) = (subscriber.clone(), started.writer());
        let deferred = Deferred::new(move || {
            canceller.cancel();
            route.future(keep)
        });
        deferred.append(Source::new()).subscribe(subscriber.subscriber());
        assert!(started.take().is_empty());
    });
}

#[test]
fn work_that_panics_is_lost_at_once_even_if_it_kept_its_promise() {
    each_demand(|route, demand| {
        let (subscriber, kept) = (TestSubscriber::<u8, &str>::new(demand), Log::new());
        let keep = kept.writer();
        let future = route.future(move |promise| {
            keep(promise);
            panic!("broken");
        });
        let guarded = future.fail_if_abandoned(|| "lost");
        assert_eq!(panic_message(|| guarded.subscribe(subscriber.subscriber())), "broken");
        assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
        assert!(kept.take()[0].is_cancelled());
    });
}

#[test]
fn a_dropped_promise_abandons_and_an_empty_one_finishes() {
    each_demand(|route, demand| {
        let rig = route.switching::<u8>(demand);
        rig.next().finish();
        assert_eq!(rig.subscriber.history(), [Subscribed]);
        drop(rig.next());
        assert_eq!(rig.subscriber.history(), [Subscribed, Abandoned]);
    });
}
