use penstock::prelude::*;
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
