//! Rules 14 and 15: what a machine that winds down waits for.

use std::iter::repeat;

use penstock::Pacing::Waits;
use penstock::machine::End;
use penstock::prelude::*;
use penstock::publishers::{Fail, Just};
use penstock::testing::Signal::*;

use crate::script::{Event, gather, scripted};
use crate::spy::{Seen, named, read_to_end};
use crate::support::{Log, within_deadline};
use crate::turns::flatten;
use crate::{ALL, NONE, ONE, Reader, TURN, copies, failing, flow, just, source};

#[test]
fn a_machine_winds_down_only_if_something_may_be_held_back() {
    // The demand, whether it reads to the end, whether a request has yet to be made, and the answer.
    let cases = [
        (ALL, true, false, false),
        (ALL, true, true, true),
        (ONE, true, false, true),
        (ONE, false, false, false),
        (ONE, false, true, false),
    ];
    for case @ (demand, reads_to_end, requests, waits) in cases {
        let ((broken, first), (_quiet, second), log) = (source(Waits), source(Waits), Log::new());
        let note = log.writer();
        let machine = scripted(vec![(first, NONE), (second, NONE)], move |event, cx| {
            if let Event::Ended(_, end) = event {
                cx.request(1, Demand::max(requests.into()));
                cx.wind_down(end);
                cx.wind_down(End::Failure("later"));
                note(cx.is_winding_down());
            }
        });
        let machine = if reads_to_end { read_to_end(machine) } else { machine };
        let reader = Reader::attach(machine, demand);
        broken.fail("broken");
        assert_eq!(log.take(), [waits], "{case:?}");
        assert_eq!(reader.history(), [Subscribed, Failure("broken")], "{case:?}");
    }
}

#[test]
fn a_failure_that_waits_for_demand_cancels_running_inputs_and_keeps_paused_ones() {
    within_deadline(|| {
        let ((broken, first), (running, second)) = (source(Waits), source(Waits));
        let inputs = vec![(first, NONE), (second, ONE), (flow(1..), NONE)];
        let mut left = Demand::max(2);
        let machine = scripted(inputs, move |event, cx| match event {
            Event::Value(_, value) => {
                left -= 1;
                cx.send(value);
            }
            Event::Ended(_, end) => cx.wind_down(end),
            _ => {
                let wanted = cx.demand().min(left);
                cx.request_up_to(2, wanted);
            }
        });
        let reader = Reader::attach(read_to_end(machine), NONE);
        broken.fail("broken");
        assert!(running.is_cancelled());
        assert_eq!(reader.take_history(), [Subscribed]);

        reader.request(ONE);
        assert_eq!(reader.take_history(), [Value(1)]);
        reader.request(Demand::max(5));
        assert_eq!(reader.take_history(), [Value(2), Failure("broken")]);
    });
}

#[test]
fn a_failure_waits_for_an_input_that_needs_several_turns_for_a_few_values() {
    within_deadline(|| {
        let sparse = flow(0..6000).filter(|n| n % 1000 == 0).boxed();
        let reader = Reader::attach(gather(ALL, vec![sparse, failing()]), ALL);
        assert_eq!(reader.values(), [0, 1000, 2000, 3000, 4000, 5000]);
        assert_eq!(reader.history().last(), Some(&Failure("broken")));
    });
}

#[test]
fn endless_inputs_delay_a_failure_by_a_turn_for_each_input() {
    within_deadline(|| {
        for endless in 1..=3 {
            let members = (0..endless).map(|_| flow(repeat(0))).chain([failing()]);
            let reader = Reader::attach(gather(ALL, members.collect()), ALL);
            let (before, after) = (endless * TURN, (endless + 1) * TURN);
            assert_eq!(reader.values().len(), before + after);
            assert_eq!(reader.history().last(), Some(&Failure("broken")));
        }
    });
}

#[test]
fn a_failure_with_nothing_to_wait_for_comes_before_the_next_publisher_starts() {
    let ((_quiet, input), log) = (source(Waits), Log::new());
    let first = named('a', &log, gather(ONE, vec![input, failing()]));
    let _reader = Reader::attach(gather(ONE, vec![first, named('b', &log, just(1))]), ALL);
    let mut order = log.take();
    order.retain(|(_, seen)| matches!(seen, Seen::Subscribe | Seen::Completion));
    assert_eq!(order[..2], [('a', Seen::Subscribe), ('a', Seen::Completion)]);
}

#[test]
fn an_endless_inner_that_is_read_in_place_delays_a_failure_by_whole_turns() {
    within_deadline(|| {
        let reader = Reader::attach(flatten(2, vec![flow(repeat(0)), failing()]), ALL);
        assert_eq!(reader.values().len(), 3 * TURN);
        assert_eq!(reader.history().last(), Some(&Failure("broken")));
    });
}

#[test]
fn a_failure_in_a_sequence_waits_for_the_whole_of_the_inner_before_it() {
    within_deadline(|| {
        let outers = [
            [Ok(0), Err("broken")].into_iter().try_publisher().boxed(),
            Just::new(0).set_failure_type().append(Fail::new("broken")).boxed(),
        ];
        for outer in outers {
            let all = outer.concat_map(|value| gather(ALL, vec![copies(value, 4 * TURN)]));
            let reader = Reader::attach(all.boxed(), ALL);
            assert_eq!(reader.values().len(), 4 * TURN);
            assert_eq!(reader.history().last(), Some(&Failure("broken")));
        }
    });
}
