use penstock::operators::SingleFlight;
use penstock::prelude::*;
use penstock::testing::{Signal::*, TestSubscriber};

use crate::{ALL, NONE, ONE, Upstream};

fn flight() -> (Upstream, SingleFlight<i32, &'static str>) {
    let server = Upstream::new();
    (server.clone(), SingleFlight::new(move || server.boxed()))
}

#[test]
fn callers_share_one_request_and_later_ones_get_its_result() {
    let (server, flight) = flight();
    let [eager, slow] = [ALL, NONE].map(|ask| TestSubscriber::attach(flight.get(), ask));
    server.send(1);
    assert_eq!(slow.history(), [Subscribed]);
    slow.request(ONE);
    for caller in [eager, slow, TestSubscriber::attach(flight.get(), ONE)] {
        assert_eq!(caller.history(), [Subscribed, Value(1), Finished]);
    }
    assert_eq!(server.subscription_count(), 1);
}

#[test]
fn a_caller_that_cancels_on_the_result_leaves_it_cached() {
    let (server, flight) = flight();
    let first = flight.get().first_value();
    server.send(1);
    assert_eq!(first.wait(), Ok(Some(1)));
    assert_eq!(TestSubscriber::attach(flight, ONE).history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn lost_work_is_not_cached() {
    for lose in [|server: &Upstream| server.fail("lost"), Upstream::abandon] {
        let (server, flight) = flight();
        let _subscriber = TestSubscriber::attach(flight.get(), ONE);
        lose(&server);
        let second = TestSubscriber::attach(flight.get(), ONE);
        server.send(2);
        assert_eq!(second.history(), [Subscribed, Value(2), Finished]);
    }
}

#[test]
fn callers_that_refresh_together_share_one_request() {
    let (server, flight) = flight();
    let stale = TestSubscriber::attach(flight.get(), NONE);
    server.send(1);
    let callers = [(); 2].map(|()| TestSubscriber::attach(flight.refresh(), ONE));
    server.send(2);
    stale.request(ONE);

    assert_eq!(stale.history(), [Subscribed, Value(1), Finished]);
    assert_eq!(callers.map(|caller| caller.values()), [[2], [2]]);
    assert_eq!(TestSubscriber::attach(flight.get(), ONE).values(), [2]);
    assert_eq!(server.subscription_count(), 2);
}

#[test]
fn a_refresh_from_inside_the_result_starts_a_new_request() {
    let (server, flight) = flight();
    let second = TestSubscriber::new(ONE);
    let (again, nested) = (flight.clone(), second.clone());
    let first = TestSubscriber::new(ONE)
        .on_value(move |_, _| again.refresh().subscribe(nested.subscriber()))
        .subscribe_to(flight);
    server.send(1);
    server.send(2);
    assert_eq!(first.history(), [Subscribed, Value(1), Finished]);
    assert_eq!(second.history(), [Subscribed, Value(2), Finished]);
}
