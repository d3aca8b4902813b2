use penstock::operators::Monitor;
use penstock::prelude::*;
use penstock::testing::check_operator;

use crate::{ONE, Probe, Source};

/// Requested, delivered, outstanding and subscribers.
fn counts(monitor: &Monitor) -> (Option<usize>, usize, Option<usize>, usize) {
    let (requested, outstanding) = (monitor.requested().limit(), monitor.outstanding().limit());
    (requested, monitor.delivered(), outstanding, monitor.subscriber_count())
}

#[test]
fn conforms() {
    check_operator(|upstream| upstream.monitor().0);
}

#[test]
fn the_counts_follow_requests_values_and_returned_demand() {
    let source = Source::new();
    let (watched, monitor) = source.clone().monitor();
    assert_eq!(counts(&monitor), (Some(0), 0, Some(0), 0));
    let probe = Probe::new(Demand::NONE).returning(ONE).subscribe_to(watched);
    assert_eq!(counts(&monitor), (Some(0), 0, Some(0), 1));
    probe.request(Demand::max(2));
    assert_eq!(counts(&monitor), (Some(2), 0, Some(2), 1));
    source.send(7);
    assert_eq!(counts(&monitor), (Some(3), 1, Some(2), 1));
    probe.request(Demand::UNLIMITED);
    source.send(8);
    assert_eq!(counts(&monitor), (None, 2, None, 1));
}

#[test]
fn nothing_is_outstanding_after_any_end() {
    let ends: [fn(&Source, &Probe); 4] = [
        |source, _| source.finish(),
        |source, _| source.fail("lost"),
        |source, _| source.abandon(),
        |_, probe| probe.cancel(),
    ];
    for end in ends {
        let source = Source::new();
        let (watched, monitor) = source.clone().monitor();
        let probe = Probe::attach(watched, Demand::max(3));
        source.send(7);
        end(&source, &probe);
        probe.request(ONE);
        assert_eq!(counts(&monitor), (Some(3), 1, Some(0), 0));
    }
}

#[test]
fn the_counts_add_up_over_subscriptions() {
    let source = Source::new();
    let (watched, monitor) = source.clone().monitor();
    let greedy = Probe::attach(watched.clone(), Demand::UNLIMITED);
    let _modest = Probe::attach(watched, Demand::max(3));
    source.nth(0).send(7);
    source.nth(1).send(8);
    assert_eq!(counts(&monitor), (None, 2, None, 2));
    greedy.cancel();
    assert_eq!(counts(&monitor), (None, 2, Some(2), 1));
}
