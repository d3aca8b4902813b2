use penstock::operators::Throttle;
use penstock::prelude::*;
use penstock::publishers::Timer;
use penstock::testing::*;

use crate::support::ms;

#[test]
fn hops() {
    check_timed_operator(|upstream, clock| upstream.receive_on(clock));
    check_timed_operator(|upstream, clock| upstream.subscribe_on(clock));
    check_timed_operator(|upstream, clock| upstream.delay(ms(10), clock));
}

#[test]
fn watchdogs() {
    check_timed_operator(|upstream, clock| upstream.timeout(ms(10), clock));
    check_timed_operator(|upstream, clock| upstream.timeout_with(ms(10), clock, || "late"));
    check_timed_operator(|upstream, clock| upstream.timeout_finish(ms(10), clock));
    check_timed_operator(|upstream, clock| upstream.on_idle(ms(10), clock, || 0));
}

#[test]
fn thinners() {
    check_timed_operator(|upstream, clock| upstream.debounce(ms(10), clock));
    for keep in [Throttle::First, Throttle::Latest] {
        check_timed_operator(|upstream, clock| upstream.throttle(ms(10), clock, keep));
    }
}

#[test]
fn gatherers() {
    check_timed_operator(|upstream, clock| upstream.collect_time(ms(10), clock));
    check_timed_operator(|upstream, clock| upstream.collect_time_or_count(ms(10), 2, clock));
    for (span, shift) in [(ms(30), ms(10)), (ms(10), ms(30))] {
        check_timed_operator(|upstream, clock| upstream.sliding_time(span, shift, clock));
    }
}

#[test]
fn clocks() {
    check_timed_operator(|upstream, clock| upstream.measure_interval(clock));
    check_timed_source(|clock| Timer::every(ms(10), clock));
    check_timed_source(|clock| Timer::after(ms(10), clock));
}
