//! Rule 15: how long a turn is, and whose turn is next.

use std::iter::repeat_n;

use penstock::prelude::*;
use penstock::publishers::{Just, concat, paginate};

use crate::allocator::traffic;
use crate::spy::deaf;
use crate::support::{Census, Log, within_deadline};
use crate::tools::{Stepper, copies, flat_map, flow, just, merge, opaque, read, runs};
use crate::{ALL, Flow, Reader, TURN};

#[test]
fn members_of_a_merge_alternate_in_whole_turns() {
    let values = read(merge([opaque(copies(0, 2100)), opaque(copies(1, 1100))]));
    assert_eq!(runs(&values), [(0, TURN), (1, TURN), (0, TURN), (1, 76), (0, 52)]);
}

#[test]
fn a_task_of_subscribe_on_is_one_turn() {
    let queue = Stepper::default();
    let reader = Reader::attach(queue.host(flow(0..2100)), ALL);
    assert_eq!(queue.turns(&reader), [TURN, TURN, 52]);
}

#[test]
fn what_a_value_causes_further_down_counts_towards_its_turn() {
    let outers: [fn(&Stepper) -> Flow; 2] = [
        |queue| flat_map(queue.host(flow(0..10)), ALL, |n| copies(n, 256)),
        |queue| queue.host(flat_map(flow(0..10), ALL, |n| copies(n, 256))),
    ];
    let turns = outers.map(|outer| {
        let queue = Stepper::default();
        queue.turns(&Reader::attach(outer(&queue), ALL))
    });
    assert_eq!(turns, [[TURN, TURN, 512]; 2]);
}

#[test]
fn a_run_of_short_publishers_makes_way_as_one_long_one_does() {
    let busy = concat((0..1100).map(|_| opaque(just(0)))).boxed();
    let waited = read(merge([busy, just(1)])).iter().position(|value| *value == 1);
    assert!(waited <= Some(TURN), "{waited:?}");
}

#[test]
fn a_long_inner_alternates_with_its_outer() {
    let orders = [5, 1024, 2046].map(|start| {
        let inner = move |n| if n == start { copies(1, 2100) } else { just(0) };
        runs(&read(flat_map(opaque(flow(0..2200)), ALL, inner)))
    });
    let expected: [&[(u32, usize)]; 3] = [
        &[(0, 5), (1, TURN), (0, 1), (1, TURN), (0, TURN), (1, 52), (0, 1169)],
        &[(0, 1024), (1, TURN), (0, 1), (1, TURN), (0, TURN), (1, 52), (0, 150)],
        &[(0, 2046), (1, TURN), (0, 1), (1, TURN), (0, 152), (1, 52)],
    ];
    assert_eq!(orders, expected);
}

#[test]
fn an_outer_with_nobody_to_make_way_for_does_not_pause() {
    let outers: [fn(Flow) -> Flow; 2] = [opaque, |outer| outer];
    for outer in outers {
        let allocations = |count| {
            let nothing = |n| Just::new(n).filter(|_| false).set_failure_type();
            let source = outer(flow(0..count)).flat_map(nothing).boxed();
            traffic(|| drop(Reader::attach(source, ALL))).allocations
        };
        allocations(1);
        assert_eq!(allocations(3500), allocations(10));
    }
}

#[test]
fn an_outer_that_keeps_its_thread_still_lets_a_paused_inner_go_on() {
    let inner = |n| opaque(if n == 0 { copies(1, 1100) } else { just(0) });
    let values = read(flat_map(deaf(flow(0..4200)), ALL, inner));
    assert_eq!(runs(&values), [(1, TURN), (0, 4095), (1, 76), (0, 104)]);
}

#[test]
fn an_outer_that_keeps_its_thread_does_not_pile_up_paused_inners() {
    let (census, alive) = (Census::default(), Log::new());
    let note = alive.writer();
    let inner = move |n| {
        let token = census.token();
        note(census.alive());
        opaque(flow(repeat_n(n, TURN + 1).inspect(move |_| _ = &token)))
    };
    read(flat_map(deaf(flow(0..10)), ALL, inner));
    assert_eq!(alive.take(), [1, 2, 3, 4, 5, 6, 7, 8, 1, 2]);
}

#[test]
fn a_source_that_a_hop_refills_goes_on_when_there_is_nobody_to_leave_its_turn_to() {
    let queue = Stepper::default();
    let rare = flow(1..=3300).filter(|n| n % 1100 == 0).boxed();
    let reader = Reader::attach(merge([queue.deliver_within(1, rare), just(0)]), ALL);
    queue.run();
    assert_eq!(reader.values(), [0, 1100, 2200, 3300]);
}

#[test]
fn a_short_member_of_a_merge_keeps_its_place_though_it_skips_every_other_value() {
    let zeros = flow((0..2000).map(|n| n % 2)).filter(|n| *n == 0).boxed();
    assert_eq!(runs(&read(merge([opaque(zeros), just(1)]))), [(0, 1000), (1, 1)]);
}

#[test]
fn a_long_reduction_makes_way_for_its_neighbour() {
    let last = opaque(copies(0, 5000).last().boxed());
    assert_eq!(read(merge([last, just(1)])), [1, 0]);
}

#[test]
fn a_source_takes_turns_through_delay_failure() {
    let queue = Stepper::default();
    let source = queue.host(flow(0..1100).delay_failure(|values| values).boxed());
    assert_eq!(queue.turns(&Reader::attach(source, ALL)), [TURN, 76]);
}

/// The empty inner goes first, so that the stage has seen its subscriber's demand when the others start.
fn flatten(first: Flow, second: Flow) -> Vec<u32> {
    read([flow(0..0), first, second].publisher().set_failure_type().flat_map(|it| it).boxed())
}

#[test]
fn a_run_of_short_publishers_has_a_turn_of_values_on_every_path() {
    type Run = fn(u32) -> Flow;
    let runs_of_ones: [Run; 3] = [
        |count| concat((0..count).map(|_| Ok(1).publisher())).boxed(),
        |count| flow(0..count).flat_map(|_| Ok(1).publisher()).boxed(),
        |count| paginate(1, move |n| Ok((1, (n < count).then_some(n + 1))).publisher()).boxed(),
    ];
    let paths: [fn(Flow, Flow) -> Vec<u32>; 4] = [
        |a, b| merge([a, b]).all_values().wait().unwrap(),
        |a, b| read(merge([a, b])),
        |a, b| flatten(a, b),
        |a, b| flatten(opaque(a), b),
    ];
    for (run, ones) in runs_of_ones.into_iter().enumerate() {
        for (index, path) in paths.into_iter().enumerate() {
            let turns = |count| runs(&path(ones(count), just(2)));
            assert_eq!(turns(1_000), [(1, 1_000), (2, 1)], "run {run} on path {index}");
            assert_eq!(
                turns(1_500),
                [(1, TURN), (2, 1), (1, 1_500 - TURN)],
                "run {run} on path {index}"
            );
        }
    }
}

#[test]
fn publishers_that_send_nothing_use_a_turn_up_too() {
    within_deadline(|| {
        let silent = || concat((0..).map(|_: u64| None.publisher())).set_failure_type().boxed();
        assert_eq!(merge([silent(), just(2)]).first_value().wait(), Ok(Some(2)));
        assert_eq!(merge([silent(), just(2)]).prefix(1).all_values().wait(), Ok(vec![2]));
    });
}

#[test]
fn what_a_filter_drops_from_a_sequence_uses_its_turn_up() {
    let ones = || flow(0..1_500).filter(|n| n % 2 == 0).map(|_| 1).boxed();
    let expected = [(1, TURN / 2), (2, 1), (1, 750 - TURN / 2)];
    assert_eq!(runs(&flatten(ones(), just(2))), expected);
    assert_eq!(runs(&flatten(opaque(ones()), just(2))), expected);
}
