use std::cell::Cell;

use penstock::BoxPublisher;
use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*, *};

use crate::support::{Census, Latch, Log, panic_message, within_deadline};
use crate::{ONE, Probe, Source, play_every_event};

/// Calls `note` from every hook, with a word for the event.
fn noting(
    upstream: impl Publisher<Output = i32, Failure = &'static str>,
    note: impl Fn(String) + Clone + Send + 'static,
) -> BoxPublisher<i32, &'static str> {
    let [subscription, request, value, completion, cancel] = [(); 5].map(|()| note.clone());
    let watched = upstream.handle_events(|hooks| {
        hooks
            .on_subscription(move || subscription("subscription".into()))
            .on_request(move |demand| request(demand.to_string()))
            .on_value(move |n| value(n.to_string()))
            .on_completion(move |end| {
                completion(end.into_result().err().unwrap_or("finish").into())
            })
            .on_cancel(move || cancel("cancel".into()))
    });
    watched.boxed()
}

#[test]
fn conforms() {
    check_operator(|upstream| noting(upstream, drop));
    check_operator(|upstream| upstream.inspect(|_| {}));
    check_source(|| (0..).publisher().handle_events(|hooks| hooks));
}

#[test]
fn each_event_reaches_its_hook() {
    let log = Log::new();
    play_every_event(|source| noting(source, log.writer()));
    let expected = [
        &["subscription", "max(1)", "7", "finish"][..],
        &["subscription", "lost"],
        &["subscription", "cancel"],
        &["subscription"],
    ];
    assert_eq!(log.take(), expected.concat());
}

#[test]
fn requests_and_returned_demand_pass_one_for_one() {
    let (source, log) = (Source::new(), Log::new());
    let probe = Probe::new(ONE).returning(Demand::max(3));
    let probe = probe.subscribe_to(noting(source.clone(), log.writer()));
    probe.request(Demand::NONE);
    probe.request(Demand::max(2));
    source.send(7);
    assert_eq!(log.take(), ["subscription", "max(1)", "max(2)", "7", "max(3)"]);
    let calls = [Subscribe, Request(ONE), Request(Demand::max(2)), Returned(Demand::max(3))];
    assert_eq!(source.history(), calls);
    assert_eq!(probe.history(), [Subscribed, Value(7)]);
}

#[test]
fn no_hook_runs_or_is_kept_after_the_end() {
    let ends: [fn(&Source, &Probe); 3] =
        [|source, _| source.finish(), |source, _| source.abandon(), |_, probe| probe.cancel()];
    for end in ends {
        let (source, log, census) = (Source::new(), Log::new(), Census::default());
        let kept = (log.clone(), census.token());
        let probe =
            Probe::attach(noting(source.clone(), move |event| kept.clone().0.push(event)), ONE);
        end(&source, &probe);
        log.take();
        assert_eq!(census.alive(), 0);
        probe.request(ONE);
        probe.cancel();
        assert_eq!(log.take(), [""; 0]);
    }
}

#[test]
fn a_panic_in_any_hook_cancels_and_releases_the_pipeline() {
    type Step = fn(&Source, &Probe);
    let steps: [(&str, Step); 5] = [
        ("subscription", |_, _| {}),
        ("max(2)", |_, probe| probe.request(Demand::max(2))),
        ("7", |source, _| source.send(7)),
        ("cancel", |_, probe| probe.cancel()),
        ("finish", |source, _| source.finish()),
    ];
    for (fatal, step) in steps {
        let (source, probe, census) = (Source::new(), Probe::new(ONE), Census::default());
        let token = census.token();
        let watched = noting(source.clone(), move |event| {
            let _kept = &token;
            assert!(event != fatal, "bug");
        });
        let message = panic_message(|| {
            watched.subscribe(probe.subscriber());
            step(&source, &probe);
        });
        assert_eq!(message, "bug", "{fatal}");
        assert_eq!(source.is_cancelled(), fatal != "finish", "{fatal}");
        assert_eq!((source.subscriber_count(), census.alive()), (0, 0), "{fatal}");
        let history: &[_] = match fatal {
            "subscription" => &[Abandoned],
            "cancel" => &[Subscribed],
            _ => &[Subscribed, Abandoned],
        };
        assert_eq!(probe.history(), history, "{fatal}");
    }
}

#[test]
fn a_request_from_the_request_hook_is_reported_after_it() {
    let (source, probe, log) = (Source::new(), Probe::new(Demand::NONE), Log::new());
    let (requester, note) = (probe.clone(), log.writer());
    let watched = source.clone().handle_events(|hooks| {
        hooks.on_request(move |demand| {
            if demand == ONE {
                requester.request(Demand::max(2));
            }
            note(demand);
        })
    });
    probe.subscribe_to(watched).request(ONE);
    assert_eq!(log.take(), [ONE, Demand::max(2)]);
    assert_eq!(source.demand(), Demand::max(3));
}

#[test]
fn a_cancel_from_the_value_hook_stops_that_value() {
    let probe = TestSubscriber::new(Demand::UNLIMITED);
    let canceller = probe.clone();
    let watched =
        (0..).publisher().handle_events(|hooks| hooks.on_value(move |_| canceller.cancel()));
    assert_eq!(probe.subscribe_to(watched).history(), [Subscribed]);
}

#[test]
fn the_cancel_hook_does_not_wait_for_a_blocked_subscriber() {
    within_deadline(|| {
        let (source, log) = (Source::new(), Log::new());
        let (entered, leave) = (Latch::default(), Latch::default());
        let latches = (entered.clone(), leave.clone());
        let probe = Probe::new(ONE).on_value(move |_, _| {
            latches.0.open();
            latches.1.wait();
        });
        let probe = probe.subscribe_to(noting(source.clone(), log.writer()));
        std::thread::scope(|scope| {
            scope.spawn(|| source.send(7));
            entered.wait();
            probe.cancel();
            let (events, was_cancelled) = (log.take(), source.is_cancelled());
            leave.open();
            assert_eq!(events, ["subscription", "max(1)", "7", "cancel"]);
            assert!(was_cancelled);
        });
    });
}

#[test]
fn hooks_need_not_be_sync_and_are_cloned_with_the_publisher() {
    let (log, calls) = (Log::new(), Cell::new(0));
    let note = log.writer();
    let watched = ["a", "bc"].publisher().map(String::from).handle_events(|hooks| {
        hooks.on_value(move |word| note((calls.replace(calls.get() + 1), word.len())))
    });
    assert_eq!(watched.repeat(2).last_value().wait(), Ok(Some("bc".into())));
    assert_eq!(log.take(), [(0, 1), (1, 2), (0, 1), (1, 2)]);
}

#[test]
fn inspect_sees_only_what_is_demanded() {
    let log = Log::new();
    let note = log.writer();
    let probe =
        TestSubscriber::attach((0..).publisher().inspect(move |n| note(*n)), Demand::max(2));
    assert_eq!(log.take(), [0, 1]);
    assert_eq!(probe.history(), [Subscribed, Value(0), Value(1)]);
}
