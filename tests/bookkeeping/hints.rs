//! What passes through a subject or a sharing operator beside the values (rule 14).

use penstock::Hint;
use penstock::prelude::*;
use penstock::subjects::ReplaySubject;
use penstock::testing::Signal::{Failure, Subscribed, Value};
use penstock::testing::TestScheduler;

use crate::allocator::allocations;
use crate::support::{Census, Log};
use crate::wire::{Said, Wire};
use crate::{Flow, ONE, Operator, Reader, Subject, halves, waiting_source};

fn paced_pair(input: Flow) -> (Flow, Flow) {
    let shared = input.single_use().share_paced(4);
    (shared.clone().boxed(), shared.boxed())
}

type Split = (&'static str, fn(Flow) -> (Flow, Flow));

const SPLITS: [Split; 2] = [("share_paced", paced_pair), ("partition", halves)];

fn replayed(input: Flow) -> Flow {
    let subject = ReplaySubject::new(4);
    input.subscribe(subject.clone());
    subject.publisher().boxed()
}

/// Each keeps what its subscriber has not asked for.
const KEEPERS: [Operator; 4] = [
    ("ReplaySubject", replayed),
    ("share_replay", |input| input.single_use().share_replay(4).boxed()),
    ("handleevents", |input| replayed(input).handle_events(|hooks| hooks).boxed()),
    ("diagnose", |input| replayed(input).diagnose().0.boxed()),
];

/// The hint that takes `READS_TO_END` back, as an operator of one's own would be handed it.
fn withdrawal() -> Hint {
    let (input, wire) = Wire::after(waiting_source().boxed());
    let (first, second) = paced_pair(input);
    let _readers = [Reader::attach(first, Demand::UNLIMITED), Reader::attach(second, ONE)];
    wire.hints.take().into_iter().find(|hint| hint.reads_to_end() == Some(false)).unwrap()
}

#[test]
fn a_failure_stops_waiting_behind_values_when_the_reader_no_longer_reads_to_the_end() {
    for (name, keeper) in KEEPERS {
        let subject = Subject::new();
        let (output, wire) = Wire::after(keeper(subject.publisher().boxed()));
        let reader = Reader::attach(output, ONE);
        wire.upstream().hint(Hint::READS_TO_END);
        (0..3).for_each(|n| subject.send(n));
        subject.send_completion(Completion::Failure("lost"));
        assert_eq!(reader.take_history(), [Subscribed, Value(0)], "{name}");
        wire.upstream().hint(withdrawal());
        assert_eq!(reader.take_history(), [Failure("lost")], "{name}");
    }
}

#[test]
fn a_shared_upstream_is_read_to_the_end_once_its_last_limited_reader_stops_being_one() {
    type Change = (&'static str, fn(&Reader, &Wire));
    let changes: [Change; 3] = [
        ("asks for everything", |reader, _| reader.request(Demand::UNLIMITED)),
        ("says so", |_, wire| wire.upstream().hint(Hint::READS_TO_END)),
        ("leaves", |reader, _| reader.cancel()),
    ];
    for (name, split) in SPLITS {
        for (how, change) in changes {
            let source = waiting_source();
            let (input, upstream) = Wire::after(source.clone().boxed());
            let (first, second) = split(input);
            let (second, wire) = Wire::after(second);
            let (first, second) = (Reader::attach(first, ONE), Reader::attach(second, ONE));
            assert_ne!(upstream.news(), Some(true), "{name}");
            first.request(Demand::UNLIMITED);
            assert_ne!(upstream.news(), Some(true), "{name}");
            change(&second, &wire);
            assert_eq!(upstream.news(), Some(true), "{name}: it {how}");
        }
    }
}

#[test]
fn share_paced_is_read_to_the_end_once_its_reader_returns_unlimited_demand() {
    let source = waiting_source();
    let (input, upstream) = Wire::after(source.clone().boxed());
    let _reader = Reader::new(ONE).returning(Demand::UNLIMITED).subscribe_to(paced_pair(input).0);
    assert_ne!(upstream.news(), Some(true));
    source.send(1);
    assert_eq!(upstream.news(), Some(true));
}

#[test]
fn partition_promises_to_read_to_the_end_before_it_asks_and_takes_that_back_after() {
    let source = waiting_source();
    let (input, upstream) = Wire::after(source.clone().boxed());
    let (even, odd) = halves(input);
    let even = Reader::attach(even, ONE);
    upstream.said.take();
    even.request(Demand::UNLIMITED);
    assert_eq!(
        upstream.said.take()[..2],
        [Said::ReadsToEnd(true), Said::Request(Demand::max(1023))]
    );
    let _odd = Reader::attach(odd, ONE);
    assert_eq!(upstream.said.take(), [Said::ReadsToEnd(false)]);
}

#[test]
fn a_request_that_can_start_no_source_takes_no_second_task_of_subscribe_on() {
    for (name, keeper) in KEEPERS {
        let (clock, scheduled) = (TestScheduler::new(), Log::new());
        let state = CurrentValueSubject::new(7);
        let output = keeper(state.publisher().boxed()).subscribe_on(clock.clone());
        let (agenda, log) = (clock.clone(), scheduled.clone());
        let reader = Reader::new(ONE).on_value(move |reader, _| {
            let before = agenda.pending_count();
            reader.request(ONE);
            log.push(agenda.pending_count() - before);
        });
        let reader = reader.subscribe_to(output.boxed());
        clock.run();
        assert_eq!(scheduled.take(), [0], "{name}");
        state.send(8);
        assert_eq!(reader.values(), [7, 8], "{name}");
    }
}

#[test]
fn what_follows_a_shared_source_is_released_before_an_early_finish_is_reported() {
    let half: Operator = ("partition", |input| halves(input).0);
    let watched: Operator = ("a diagnosed subject", |input| input.diagnose().0.boxed());
    for (name, operator) in KEEPERS.into_iter().chain([half, watched]) {
        let (subject, census, alive) = (Subject::new(), Census::default(), Log::new());
        let (token, log) = (census.token(), alive.clone());
        let holding = operator(subject.publisher().boxed()).map(move |n| (&token, n).1).boxed();
        let reader =
            Reader::new(Demand::UNLIMITED).on_completion(move |_| log.push(census.alive()));
        let _reader = reader.subscribe_to(holding.prefix_while(|n| *n < 4).boxed());
        (0..5).for_each(|n| subject.send(n));
        assert_eq!(alive.take(), [0], "{name}");
    }
}

#[test]
fn a_callback_of_a_subject_that_keeps_nothing_requests_and_hints_without_allocating() {
    let subject = Subject::new();
    let (output, wire) = Wire::after(subject.publisher().boxed());
    let (counts, withdrawal) = (Log::new(), withdrawal());
    let log = counts.clone();
    let reader = Reader::new(ONE).on_value(move |_, _| {
        log.push(allocations(|| {
            for _ in 0..50 {
                wire.upstream().hint(Hint::READS_TO_END);
                wire.upstream().request(ONE);
                wire.upstream().hint(withdrawal);
            }
        }));
    });
    let _reader = reader.subscribe_to(output);
    subject.send(0);
    assert_eq!(counts.take(), [0]);
}
