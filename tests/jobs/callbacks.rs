use penstock::Either;
use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Emitter, Empty, Future, Just, Overflow, create, using};
use penstock::testing::{Signal::*, TestScheduler, TestSubscriber};

use crate::endpoint::{Cut, Endpoint, Error, watch};
use crate::support::{Census, Log, ms};

/// A library that takes a callback, and can be told to stop.
struct Library<T> {
    callbacks: Log<Emitter<T, Error>>,
    stops: Log<()>,
}

impl<T: Send + 'static> Library<T> {
    fn new() -> Self {
        Self { callbacks: Log::new(), stops: Log::new() }
    }

    fn wrap(
        &self,
        overflow: Overflow,
    ) -> impl Publisher<Output = T, Failure = Error> + Clone + use<T> {
        let (register, stop) = (self.callbacks.writer(), self.stops.writer());
        create(overflow, move |emitter| {
            register(emitter);
            move || stop(())
        })
    }

    /// The callback of the one call made since this was last asked.
    #[track_caller]
    fn callback(&self) -> Emitter<T, Error> {
        the_one(&self.callbacks)
    }
}

#[track_caller]
fn the_one<T>(log: &Log<T>) -> T {
    let mut entries = log.take();
    assert_eq!(entries.len(), 1);
    entries.remove(0)
}

#[test]
fn a_wrapped_callback_is_lazy_and_is_called_afresh_after_a_failure_or_a_loss() {
    let promises = Log::new();
    let call = Future::lazy(promises.writer()).fail_if_abandoned(|| "lost").retry(2);
    assert!(promises.take().is_empty());

    let result = watch(call);
    the_one(&promises).resolve(Err("busy"));
    drop(the_one(&promises));
    the_one(&promises).resolve(Ok(7));
    assert_eq!(result.history(), [Subscribed, Value(7), Finished]);
}

#[test]
fn a_callback_that_is_dropped_or_never_called_is_a_failure() {
    let (clock, library) = (TestScheduler::new(), Library::<u8>::new());
    let call = (library.wrap(Overflow::Unbounded)).fail_if_abandoned(|| "lost").timeout_with(
        ms(10),
        clock.clone(),
        || "late",
    );

    let dropped = watch(call.clone());
    drop(library.callback());
    let kept = watch(call);
    clock.run();
    assert_eq!(dropped.history(), [Subscribed, Failure("lost")]);
    assert_eq!(kept.history(), [Subscribed, Failure("late")]);
    assert_eq!(library.stops.take().len(), 2);
}

#[test]
fn only_the_first_call_of_a_callback_counts() {
    for (results, expected) in [
        ([Ok(1), Err("again")], vec![Subscribed, Value(1), Finished]),
        ([Err("first"), Ok(2)], vec![Subscribed, Failure("first")]),
    ] {
        let library = Library::new();
        let result = TestSubscriber::attach(library.wrap(Overflow::Unbounded), Demand::NONE);
        let callback = library.callback();
        results.into_iter().for_each(|result| callback.resolve(result));
        result.request(Demand::UNLIMITED);
        assert_eq!(result.history(), expected);
    }
}

#[test]
fn cancelling_a_wrapped_callback_stops_the_call_and_ignores_its_result() {
    let library = Library::new();
    let result = watch(library.wrap(Overflow::Unbounded).retry(2));
    result.cancel();
    assert_eq!(library.stops.take().len(), 1);
    library.callback().resolve(Ok(7));
    assert_eq!(result.history(), [Subscribed]);
}

#[test]
fn a_listener_makes_only_missing_records_and_is_removed_however_it_ends() {
    for cut in Cut::BOTH {
        let (auth, database) = (Library::new(), Endpoint::new());
        let make = database.caller();
        let records = watch(auth.wrap(Overflow::Unbounded).concat_map(move |user| match user {
            "admin" => Either::Left(Just::new("old record").set_failure_type()),
            _ => Either::Right(make(user)),
        }));

        let listener = auth.callback();
        ["guest", "admin", "other"].into_iter().for_each(|user| listener.send(user));
        database.answer(0, "new record");
        assert_eq!(records.history(), [Subscribed, Value("new record"), Value("old record")]);
        assert_eq!((database.asked(), auth.stops.take().len()), (vec!["guest", "other"], 0));

        cut.apply(&records, |error| database.fail(1, error));
        assert_eq!((auth.stops.take().len(), database.in_flight()), (1, 0));
    }
}

fn upload(
    library: &Library<&'static str>,
    clock: &TestScheduler,
    demand: Demand,
) -> TestSubscriber<&'static str, Error> {
    let policy = RetryPolicy::new(3).delay(ms(100)).when(|error: &Error| *error == "busy");
    let attempt = library.wrap(Overflow::DropOldest(1));
    TestSubscriber::attach(attempt.retry_with(policy, clock.clone()), demand)
}

#[test]
fn a_retried_upload_thins_its_progress_and_keeps_its_result() {
    let (clock, library) = (TestScheduler::new(), Library::new());
    let events = upload(&library, &clock, Demand::max(1));
    let first = library.callback();
    first.send("10%");
    first.fail("busy");
    clock.advance_by(ms(100));

    let second = library.callback();
    ["20%", "50%", "90%"].into_iter().for_each(|progress| second.send(progress));
    second.finish_with("stored");
    second.send("100%");
    events.request(Demand::UNLIMITED);
    let expected = [Subscribed, Value("10%"), Value("90%"), Value("stored"), Finished];
    assert_eq!(events.history(), expected);
}

#[test]
fn an_upload_that_is_cut_short_stops_and_is_not_retried() {
    for cut in Cut::BOTH {
        let (clock, library) = (TestScheduler::new(), Library::new());
        let events = upload(&library, &clock, Demand::UNLIMITED);
        let transfer = library.callback();
        cut.apply(&events, |error| transfer.fail(error));
        assert!(transfer.is_cancelled());
        assert_eq!((library.stops.take().len(), clock.pending_count()), (1, 0));
    }
}

#[test]
fn cancelling_an_upload_between_attempts_starts_no_other() {
    let (clock, library) = (TestScheduler::new(), Library::new());
    let events = upload(&library, &clock, Demand::UNLIMITED);
    library.callback().fail("busy");
    events.cancel();
    clock.run();
    assert!(library.callbacks.take().is_empty());
}

type Reply = (u32, &'static str);

/// A connection whose peer answers even requests before the write has returned.
#[derive(Clone)]
struct Connection {
    clock: TestScheduler,
    replies: PassthroughSubject<Reply, Error>,
}

impl Connection {
    fn new() -> Self {
        Self { clock: TestScheduler::new(), replies: PassthroughSubject::new() }
    }

    fn call(&self, id: u32) -> impl Publisher<Output = Reply, Failure = Error> + use<> {
        let socket = self.replies.clone();
        let send = Deferred::new(move || {
            if id.is_multiple_of(2) {
                socket.send((id, "at once"));
            }
            Empty::new()
        });
        (self.replies.publisher())
            .first_where(move |(reply_to, _)| *reply_to == id)
            .merge(send)
            .fail_if_empty(|| "closed")
            .timeout_with(ms(100), self.clock.clone(), || "no reply")
    }
}

#[test]
fn an_immediate_reply_is_heard_at_any_demand() {
    for demand in [Demand::NONE, Demand::max(1), Demand::UNLIMITED] {
        let reply = TestSubscriber::attach(Connection::new().call(2), demand);
        reply.request(Demand::max(1));
        assert_eq!(reply.history(), [Subscribed, Value((2, "at once")), Finished], "{demand}");
    }
}

#[test]
fn a_request_made_while_a_reply_is_being_delivered_hears_its_own() {
    let connection = Connection::new();
    let next = connection.clone();
    let reply = watch(connection.call(1).flat_map(move |_| next.call(2)));
    connection.replies.send((1, "later"));
    assert_eq!(reply.history(), [Subscribed, Value((2, "at once")), Finished]);
}

#[test]
fn replies_in_any_order_find_their_requests_and_each_has_its_own_timeout() {
    let connection = Connection::new();
    let first = watch(connection.call(1));
    connection.clock.advance_by(ms(50));
    let [second, third] = [3, 5].map(|id| watch(connection.call(id)));
    connection.replies.send((5, "five"));
    connection.clock.advance_by(ms(50));
    connection.replies.send((1, "too late"));
    connection.replies.send((3, "three"));

    assert_eq!(first.history(), [Subscribed, Failure("no reply")]);
    assert_eq!(second.history(), [Subscribed, Value((3, "three")), Finished]);
    assert_eq!(third.history(), [Subscribed, Value((5, "five")), Finished]);
}

#[test]
fn a_connection_that_closes_fails_the_request() {
    let connection = Connection::new();
    let reply = watch(connection.call(1));
    connection.replies.send_completion(Completion::Finished);
    assert_eq!(reply.history(), [Subscribed, Failure("closed")]);
}

#[test]
fn a_request_that_is_cut_short_leaves_no_listener_and_no_timer() {
    for cut in Cut::BOTH {
        let connection = Connection::new();
        let Connection { clock, replies } = &connection;
        let reply = watch(connection.call(1));
        cut.apply(&reply, |error| replies.send_completion(Completion::Failure(error)));
        assert_eq!((replies.subscriber_count(), clock.pending_count()), (0, 0));
    }
}

#[test]
fn a_resource_is_held_from_subscription_until_any_end() {
    for cut in [None, Some(Cut::Failure), Some(Cut::Cancel)] {
        let (leases, server) = (Census::default(), Endpoint::new());
        let (pool, query) = (leases.clone(), server.caller());
        let request = using(move || pool.token(), move |_| query(()));
        assert_eq!(leases.alive(), 0);

        let rows = watch(request);
        assert_eq!(leases.alive(), 1);
        match cut {
            None => server.answer(0, "row"),
            Some(cut) => cut.apply(&rows, |error| server.fail(0, error)),
        }
        assert_eq!((leases.alive(), server.in_flight()), (0, 0));
    }
}
