//! Rule 15: the order and lengths of the turns that inputs get.

use penstock::Pacing::{Drops, Waits};
use penstock::prelude::*;
use penstock::publishers::concat;

use crate::script::{Event, chain, gather, scripted};
use crate::spy::{Seen, named};
use crate::support::{Log, within_deadline};
use crate::{ALL, Flow, ONE, Reader, TURN, copies, flow, just, source};

/// Each value with how many times it came in a row.
fn runs(flow: Flow, demand: Demand) -> Vec<(u32, usize)> {
    let values =
        within_deadline(move || Reader::new(demand).returning(ONE).subscribe_to(flow).values());
    values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

/// The lengths of the turns that `busy`, which sends zeros, gets beside a long sequence.
fn turns_of(busy: Flow) -> Vec<usize> {
    let runs = runs(gather(ALL, vec![busy, copies(1, 5 * TURN)]), ALL);
    runs.into_iter().filter(|run| run.0 == 0).map(|run| run.1).collect()
}

fn flatten(limit: usize, inners: Vec<Flow>) -> Flow {
    let mut inners = inners.into_iter();
    let outer = flow(0..inners.len() as u32);
    outer.flat_map_max(Demand::max(limit), move |_| inners.next().unwrap()).boxed()
}

/// The same values, from a publisher that has to be subscribed to.
fn subscribed(flow: Flow) -> Flow {
    gather(ALL, vec![flow])
}

#[test]
fn sequences_that_run_at_once_alternate_in_whole_turns() {
    let expected = [(0, TURN), (1, TURN), (0, TURN), (1, TURN), (0, 52), (1, 52)];
    let pair = || vec![copies(0, 2100), copies(1, 2100)];
    for demand in [ALL, ONE] {
        let zeros = std::iter::repeat_n(0, 2100).publisher();
        let merged = zeros.merge(std::iter::repeat_n(1, 2100).publisher());
        assert_eq!(runs(merged.set_failure_type().boxed(), demand), expected);
        assert_eq!(runs(gather(demand, pair()), ALL), expected);
        assert_eq!(
            runs(gather(demand, pair().into_iter().map(subscribed).collect()), ALL),
            expected
        );
    }
}

#[test]
fn one_publisher_after_another_makes_way_after_about_a_turn() {
    let pieces = |count, length| (0..count).map(move |_| copies(0, length));
    let turns = [
        turns_of(chain(pieces(3, 5))),
        turns_of(chain(pieces(10, 300))),
        turns_of(chain((0..1200).map(|_| just(0)))),
        turns_of(concat(pieces(10, 300).map(subscribed)).boxed()),
        turns_of(flatten(1, pieces(10, 300).collect())),
    ];
    let expected: [&[usize]; 5] =
        [&[15], &[1200, 1200, 600], &[512, 512, 176], &[1200, 1200, 600], &[1200, 1200, 600]];
    assert_eq!(turns, expected);
}

#[test]
fn a_successor_that_would_lose_values_is_not_kept_waiting() {
    for (pacing, expected) in [(Waits, "ba"), (Drops, "ab")] {
        let (log, (_source, successor)) = (Log::new(), source(pacing));
        let first = chain([copies(0, 600), copies(0, 600), named('a', &log, successor)]);
        let _reader = Reader::attach(gather(ALL, vec![first, named('b', &log, just(1))]), ALL);
        let started = log.take().into_iter().filter(|(_, seen)| *seen == Seen::Subscribe);
        assert_eq!(started.map(|(name, _)| name).collect::<String>(), expected);
    }
}

#[test]
fn a_machine_with_two_busy_inputs_gets_one_turn_at_a_time_once_both_have_started() {
    let pair = gather(ALL, vec![copies(0, 2100), copies(2, 2100)]);
    let runs = runs(gather(ALL, vec![pair, copies(1, 4000)]), ALL);
    let (order, lengths): (Vec<_>, Vec<_>) = runs.into_iter().unzip();
    assert_eq!(order, [0, 2, 1, 0, 1, 2, 1, 0, 1, 2]);
    assert_eq!(lengths[..7], [TURN; 7]);
}

#[test]
fn short_inners_take_over_a_slot_while_a_long_one_runs() {
    let inners = [copies(0, 4 * TURN), copies(1, 1), copies(2, 1), copies(3, 1)];
    let flattened = flatten(2, inners.into_iter().map(subscribed).collect());
    assert_eq!(runs(flattened, ALL), [(0, TURN), (1, 1), (2, 1), (3, 1), (0, 3 * TURN)]);
}

#[test]
fn a_feedback_loop_does_not_keep_a_new_input_from_starting() {
    let ((trigger, first), (echo, second)) = (source(Drops), source(Drops));
    let machine = scripted(vec![(first, ALL), (second, ALL)], |event, cx| match event {
        Event::Value(0, _) => {
            cx.subscribe(just(1), ONE);
            cx.send(0);
        }
        Event::Value(_, value) => cx.send(value),
        _ => {}
    });
    let mut left = 6 * TURN;
    let feed = move |_: &Reader, value| {
        left = if value == 0 { left.saturating_sub(1) } else { 0 };
        if left > 0 {
            echo.send(0);
        }
    };
    let reader = Reader::new(ALL).on_value(feed).subscribe_to(machine);
    trigger.send(0);
    let place = reader.values().iter().position(|value| *value == 1).unwrap();
    assert!(place < 5 * TURN, "it came after {place} values");
}

#[test]
fn a_merge_of_sequences_makes_way_for_a_peer() {
    let zeros = || std::iter::repeat_n(0, 2 * TURN + 10).publisher();
    assert_eq!(
        turns_of(zeros().merge(zeros()).set_failure_type().boxed()),
        [TURN, TURN, TURN, TURN, 20]
    );
}

#[test]
fn a_sequence_is_interrupted_in_with_latest_from_only_if_its_length_is_unknown() {
    let latest = |other: Flow| {
        runs(subscribed(just(0)).with_latest_from(other).map(|row| row.1).boxed(), ALL)
    };
    let mut count = 0..3000;
    assert_eq!(latest(flow(0..3000)), [(2999, 1)]);
    assert_eq!(latest(flow(std::iter::from_fn(move || count.next()))), [(1023, 1)]);
}
