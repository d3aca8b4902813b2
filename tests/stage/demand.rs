//! How a machine's requests reach its inputs.

use penstock::Pacing::{Drops, Unknown, Waits};
use penstock::prelude::*;
use penstock::publishers::{Fail, Just, merge_many};
use penstock::testing::Call::*;

use crate::script::{Event, ahead, gather, scripted};
use crate::spy::late;
use crate::support::{Log, within_deadline};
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

#[test]
fn any_one_of_hundreds_of_inputs_can_be_cancelled() {
    let (sources, inputs): (Vec<_>, Vec<_>) = (0..300).map(|_| source(Waits)).unzip();
    let machine = scripted(inputs.into_iter().map(|it| (it, ONE)).collect(), |event, cx| {
        if let Event::Value(_, chosen) = event {
            cx.cancel(chosen as usize);
        }
    });
    let _reader = Reader::attach(machine, ALL);
    sources[0].send(299);
    sources[298].send(5);
    let cancelled: Vec<_> = (0..300).filter(|index| sources[*index].is_cancelled()).collect();
    assert_eq!(cancelled, [5, 299]);
}

#[test]
fn an_outer_that_was_spared_a_large_request_gets_it_once_the_inner_has_returned() {
    let ((outer, requests), (inner, first)) = (source(Unknown), source(Waits));
    let mut inners = vec![first];
    let _reader = Reader::new(ONE)
        .on_value(|reader, _| reader.request(ALL))
        .subscribe_to(requests.concat_map(move |_| inners.remove(0)).boxed());
    outer.send(0);
    inner.send(1);
    assert_eq!(outer.demand(), ALL);
}

#[test]
fn an_inner_that_recovers_with_a_publisher_that_takes_its_time_waits_for_it() {
    within_deadline(|| {
        let ((outer, requests), (fallback, _)) = (source(Waits), source(Waits));
        let recovery = fallback.clone();
        let inner = move |_| {
            let recovery = recovery.clone();
            Fail::<u32, _>::new("broken").catch(move |_| recovery.boxed())
        };
        let reader = Reader::attach(requests.switch_map(inner).boxed(), ALL);
        outer.send(0);
        fallback.send(7);
        assert_eq!(reader.values(), [7]);
    });
}

#[test]
fn an_inner_that_drops_what_is_not_demanded_does_so_as_it_would_alone() {
    let lossy = || (1..5).publisher().switch_map(Just::new).set_failure_type().boxed();
    for pipeline in [lossy(), just(0).switch_map(move |_| lossy()).boxed()] {
        let reader = Reader::attach(pipeline, ONE);
        reader.request(ALL);
        assert_eq!(reader.values(), [1, 4]);
    }
}
