//! Rule 14: what a machine's inputs are told about its subscriber.

use penstock::machine::End;
use penstock::prelude::*;
use penstock::testing::Signal::*;
use penstock::{Hint, Pacing::Waits};

use crate::script::{Event, ahead, gather, scripted};
use crate::spy::Seen::{self, ReadsToEnd, Request, Subscribe};
use crate::spy::{Spy, read_to_end};
use crate::support::Log;
use crate::{ALL, Flow, NONE, ONE, Reader, Source, source};

fn recorded() -> (Source, Flow, Log<Seen>) {
    let ((source, flow), log) = (source(Waits), Log::new());
    (source, Spy::new(log.writer()).on(flow), log)
}

#[test]
fn an_input_is_told_once_and_before_any_request_that_it_is_read_to_the_end() {
    let (_source, input, log) = recorded();
    let reader = Reader::attach(read_to_end(gather(ONE, vec![input])), NONE);
    reader.request(ALL);
    assert_eq!(log.take(), [Subscribe, ReadsToEnd(true), Request(ONE)]);
}

#[test]
fn inputs_hear_when_the_subscriber_comes_to_read_to_the_end() {
    let ways: [fn(&Spy); 2] = [|it| it.hint(Hint::READS_TO_END), |it| it.request(ALL)];
    for (say, from_callback) in ways.into_iter().flat_map(|way| [(way, false), (way, true)]) {
        let ((source, input, log), line) = (recorded(), Spy::new(drop));
        let (machine, inside) = (line.on(gather(ONE, vec![input])), line.clone());
        let _reader = Reader::new(ONE).on_value(move |_, _| say(&inside)).subscribe_to(machine);
        assert_eq!(log.take(), [Subscribe, Request(ONE)]);

        if from_callback {
            source.send(1)
        } else {
            say(&line)
        }
        assert_eq!(log.take(), [ReadsToEnd(true)], "from a callback: {from_callback}");
    }
}

#[test]
fn inputs_hear_when_a_reader_that_may_stop_joins_a_paced_share() {
    let (_source, input, log) = recorded();
    let shared = gather(ONE, vec![input]).single_use().share_paced(1);
    let _thorough = Reader::attach(read_to_end(shared.clone().boxed()), ONE);
    assert!(log.take().contains(&ReadsToEnd(true)));

    let _casual = Reader::attach(shared.boxed(), ONE);
    assert_eq!(log.take(), [ReadsToEnd(false)]);
}

#[test]
fn a_hint_that_says_nothing_new_does_not_run_the_machine() {
    let (runs, line) = (Log::new(), Spy::new(drop));
    let note = runs.writer();
    let machine = scripted(vec![], move |event, _| note(matches!(event, Event::Advance)));
    let _reader = Reader::attach(line.on(read_to_end(machine)), NONE);
    assert_eq!(runs.take(), [false, true]);

    line.hint(Hint::READS_TO_END);
    assert!(runs.take().is_empty());
}

#[test]
fn a_failure_that_waits_behind_values_comes_once_the_reader_may_stop() {
    let (source, input) = source(Waits);
    let machine = scripted(vec![(input, NONE)], |event, cx| {
        if let Event::Ended(..) = event {
            (1..=9).for_each(|value| cx.send(value));
            cx.end(End::Failure("broken"));
        }
    });
    let shared = machine.single_use().share_paced(1);
    let thorough = Reader::attach(read_to_end(shared.clone().boxed()), ONE);
    source.finish();
    assert_eq!(thorough.history(), [Subscribed, Value(1)]);

    let casual = Reader::attach(shared.boxed(), NONE);
    assert_eq!(casual.history(), [Subscribed, Failure("broken")]);
}

fn three_of(flow: Flow) -> Reader {
    Reader::attach(flow.prefix(3).boxed(), ALL)
}

#[test]
fn a_count_cuts_down_a_window_further_up_that_is_asked_for_all_of_it() {
    type Between = fn(Flow) -> Flow;
    let cases: [(&str, Between, usize); 6] = [
        ("a window", ahead, 3),
        ("asked on subscribing", |it| scripted(vec![(it, Demand::max(3))], |_, _| {}), 3),
        ("asked at once", |it| scripted(vec![(it, NONE)], |_, cx| cx.request_up_to(0, THREE)), 3),
        ("asked for more", |it| scripted(vec![(it, Demand::max(5))], |_, _| {}), 5),
        ("asked for a part", |it| scripted(vec![(it, ONE)], |_, _| {}), 100),
        ("asked for everything", |it| scripted(vec![(it, ALL)], |_, _| {}), 100),
    ];
    const THREE: Demand = Demand::max(3);
    for (name, between, expected) in cases {
        let (source, input) = source(Waits);
        let _reader = three_of(between(ahead(input)));
        assert_eq!(source.demand(), Demand::max(expected), "{name}");
    }
}

#[test]
fn a_count_reaches_only_the_inputs_that_it_limits() {
    let (sources, inputs): (Vec<_>, Vec<_>) = (0..4).map(|_| source(Waits)).unzip();
    let inputs = inputs.into_iter().map(ahead).zip([1, 3, 1, 3].map(Demand::max));
    let _reader = three_of(scripted(inputs.collect(), |_, _| {}));
    let demands: Vec<_> = sources.iter().map(Source::demand).collect();
    assert_eq!(demands, [100, 3, 100, 3].map(Demand::max));
}

#[test]
fn a_count_is_not_announced_again_with_each_value() {
    let (source, input, log) = recorded();
    let reader = three_of(ahead(input));
    log.take();
    source.send(1);
    source.send(2);
    assert_eq!((reader.values(), log.take()), (vec![1, 2], vec![]));
}
