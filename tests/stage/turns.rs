//! Rule 15: the order and lengths of the turns that inputs get.

use std::iter::repeat_n;
use std::thread;

use penstock::Pacing::{Drops, Waits};
use penstock::prelude::*;
use penstock::publishers::{concat, merge_many};
use penstock::testing::{Signal::Finished, TestScheduler};

use crate::script::{Event, chain, gather, scripted};
use crate::spy::{Seen, by_requests, late, named};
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

pub fn flatten(limit: usize, inners: Vec<Flow>) -> Flow {
    let mut inners = inners.into_iter();
    let outer = flow(0..inners.len() as u32);
    outer.flat_map_max(Demand::max(limit), move |_| inners.next().unwrap()).boxed()
}

/// Two sequences of the same length, in a merge that reads them in place.
fn merged(first: u32, second: u32, count: usize) -> Flow {
    let member = |value| repeat_n(value, count).publisher();
    member(first).merge(member(second)).set_failure_type().boxed()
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
        assert_eq!(runs(merged(0, 1, 2100), demand), expected);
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
        [&[15], &[1200, 1200, 600], &[1024, 176], &[1200, 1200, 600], &[1200, 1200, 600]];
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
    assert_eq!(turns_of(merged(0, 0, 2 * TURN + 10)), [TURN, TURN, TURN, TURN, 20]);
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

#[test]
fn a_cancel_between_turns_leaves_to_the_scheduler_what_a_group_still_needs() {
    let (clock, member, counts) = (TestScheduler::new(), Reader::new(ALL), Log::new());
    let (joining, watched, note) = (member.clone(), member.clone(), counts.writer());
    let groups = flow(0..6000).group_by(|_| ()).map(move |((), group)| {
        group.boxed().subscribe(joining.subscriber());
        0
    });
    let outer = Reader::attach(subscribed(groups.boxed()).subscribe_on(clock.clone()).boxed(), ALL);
    clock.schedule(move || {
        outer.cancel();
        note(watched.values().len());
    });
    clock.run();
    assert!((1..=2 * TURN).contains(&counts.take()[0]));
    assert_eq!((member.values().len(), member.history().last()), (6000, Some(&Finished)));
}

#[test]
fn asking_from_the_callback_does_not_prolong_a_turn() {
    let members = vec![by_requests(copies(0, 1500)), just(1)];
    assert_eq!(runs(gather(ONE, members), ALL), [(0, TURN), (1, 1), (0, 1500 - TURN)]);
}

#[test]
fn asking_for_everything_near_the_end_of_a_turn_does_not_prolong_it() {
    let reader = Reader::attach(merged(0, 1, 1500), Demand::max(TURN - 4));
    reader.request(ALL);
    assert_eq!(reader.values().iter().position(|value| *value == 1), Some(TURN));
}

#[test]
fn a_long_input_that_starts_late_runs_to_its_end() {
    let waiting = Log::new();
    let reader = Reader::attach(gather(ALL, vec![late(waiting.writer()), just(1)]), ALL);
    waiting.take().remove(0)(copies(0, 3000));
    assert_eq!((reader.values().len(), reader.history().last()), (3001, Some(&Finished)));
}

#[test]
fn no_work_is_left_behind_a_publisher_that_may_block_after_its_end() {
    let (reader, counts) = (Reader::new(ALL), Log::new());
    let (watched, note) = (reader.clone(), counts.writer());
    let unknown = late(move |connect| {
        connect(copies(0, 1));
        note(watched.values().len());
    });
    let _reader =
        reader.subscribe_to(gather(ALL, vec![chain([unknown, copies(0, 3000)]), just(1)]));
    assert_eq!(counts.take(), [3001]);
}

#[test]
fn a_member_on_another_thread_is_not_stopped_while_a_merge_subscribes_to_the_rest() {
    within_deadline(|| {
        let ((member, first), reader, counts) = (source(Waits), Reader::new(ALL), Log::new());
        let (watched, note) = (reader.clone(), counts.writer());
        let slow = late(move |connect| {
            thread::spawn(move || (0..1500).for_each(|_| member.send(0))).join().unwrap();
            note(watched.values().len());
            connect(just(1));
        });
        let _reader = reader.subscribe_to(merge_many(vec![first, slow]).boxed());
        assert_eq!(counts.take(), [1500]);
    });
}
