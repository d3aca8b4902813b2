//! How a machine's requests reach its inputs.

use penstock::Pacing::{Drops, Unknown, Waits};
use penstock::prelude::*;
use penstock::publishers::merge_many;
use penstock::testing::Call::*;

use crate::script::{Event, ahead, gather, scripted};
use crate::spy::late;
use crate::support::Log;
use crate::{ALL, NONE, ONE, Reader, Source, just, source};

#[test]
fn demand_from_before_a_late_subscription_is_asked_for_in_one_request() {
    let ((source, input), waiting) = (source(Waits), Log::new());
    let machine = scripted(vec![(late(waiting.writer()), Demand::max(2))], |event, cx| {
        if let Event::Start = event {
            cx.request(0, Demand::max(3));
        }
    });
    let _reader = Reader::attach(machine, NONE);
    waiting.take().remove(0)(input);
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(5))]);
}

#[test]
fn an_input_that_was_asked_for_everything_is_not_asked_again() {
    let (source, input) = source(Waits);
    let reader = Reader::attach(scripted(vec![(input, ALL)], |_, cx| cx.request(0, ONE)), NONE);
    source.send(1);
    reader.request(ONE);
    assert_eq!(source.history(), [Subscribe, Request(ALL)]);
}

#[test]
fn values_that_are_held_take_up_room_in_a_window() {
    let (source, input) = source(Waits);
    let reader = Reader::attach(ahead(input), NONE);
    (0..10).for_each(|value| source.send(value));
    assert_eq!(source.demand(), Demand::max(90));
    reader.request(Demand::max(4));
    assert_eq!(source.demand(), Demand::max(94));
}

#[test]
fn only_an_input_that_waits_has_its_demand_kept_until_its_value_returns() {
    for (pacing, call) in [(Waits, Returned(ONE)), (Drops, Request(ONE)), (Unknown, Request(ONE))] {
        let (source, input) = source(pacing);
        let machine = scripted(vec![(input, ONE)], |event, cx| match event {
            Event::Value(0, value) => cx.subscribe(just(value), ONE),
            Event::Ended(..) => cx.request(0, ONE),
            _ => {}
        });
        let _reader = Reader::attach(machine, ALL);
        source.send(1);
        assert_eq!(source.history(), [Subscribe, Request(ONE), call], "{pacing:?}");
    }
}

#[test]
fn a_value_that_has_to_queue_is_replaced_at_once_only_if_the_next_could_be_lost() {
    let cases = [
        (Drops, Demand::max(9), vec![Request(ONE), Returned(ONE)]),
        (Unknown, Demand::max(9), vec![Request(ONE), Request(ONE)]),
        (Drops, ALL, vec![Request(ALL)]),
    ];
    for (pacing, demand, calls) in cases {
        let ((first, a), (second, b)) = (source(pacing), source(pacing));
        let echo = second.clone();
        let reader = Reader::new(demand)
            .on_value(move |_, value| _ = (value == 1).then(|| echo.send(2)))
            .subscribe_to(merge_many(vec![a, b]).boxed());
        first.send(1);
        assert_eq!(reader.values(), [1, 2]);
        assert_eq!(second.history()[1..], calls, "{pacing:?}, {demand:?}");
    }
}

#[test]
fn hundreds_of_inputs_are_each_asked_and_cancelled() {
    let (sources, inputs): (Vec<_>, Vec<_>) = (0..300).map(|_| source(Waits)).unzip();
    let reader = Reader::attach(gather(ONE, inputs), ALL);
    sources.iter().step_by(2).for_each(Source::finish);
    sources[299].send(7);
    reader.cancel();
    assert_eq!(reader.values(), [7]);
    assert!(sources.iter().skip(1).step_by(2).all(Source::is_cancelled));
}
