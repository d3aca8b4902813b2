//! What a snapshot says of subscriptions that are counted together.

use std::sync::{Arc, Mutex, mpsc};

use penstock::diagnosis::{Cause, Diagnosis, Loss, Node, Snapshot, State};
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::TestScheduler;

use crate::allocator::allocations;
use crate::support::{Log, panic_message, within_deadline};
use crate::wire::Wire;
use crate::{Drain, Error, Flow, ONE, Reader, SECOND, Subject};
use crate::{alarms, flatten, flow, groups, halves, ignore, waiting_source};

fn diagnosed(input: Flow) -> (Diagnosis, AnyCancellable) {
    let (pipeline, diagnosis) = input.diagnose();
    (diagnosis, ignore(pipeline.boxed()))
}

/// How many subscriptions and values each node called `name` stands for.
fn totals(snapshot: &Snapshot, name: &str) -> Vec<(usize, usize)> {
    let nodes = snapshot.nodes().filter(|node| node.name() == name);
    nodes.map(|node| (node.subscriptions(), node.delivered())).collect()
}

/// A publisher of the user's own.
struct Lazy<F>(F);

impl<F: FnOnce() -> Flow + Send + 'static> Publisher for Lazy<F> {
    type Output = u64;
    type Failure = Error;

    fn subscribe<S: Subscriber<Input = u64, Failure = Error>>(self, subscriber: S) {
        (self.0)().subscribe(subscriber);
    }
}

/// An inner that ends at once, and is more than a lone source, so that it has a node of its own.
fn brief() -> Flow {
    Wire::after(flow(0..1)).0
}

fn node<'a>(snapshot: &'a Snapshot, name: &str) -> Node<'a> {
    snapshot.nodes().find(|node| node.name() == name).expect("it has such a node")
}

fn cause(diagnosis: &Diagnosis) -> Option<Cause> {
    diagnosis.snapshot().stall().map(|stall| stall.cause())
}

fn read(input: Flow, reader: Reader) -> (Diagnosis, Reader) {
    let (pipeline, diagnosis) = input.diagnose();
    (diagnosis, reader.subscribe_to(pipeline.boxed()))
}

#[test]
fn inners_from_two_places_have_a_total_each() {
    let inner = |n| match n {
        0..3 => Just::new(n),
        _ => Just::new(0),
    };
    let (pipeline, diagnosis) = (0..10_u64).publisher().flat_map(inner).diagnose();
    pipeline.sink(drop).detach();
    assert_eq!(totals(&diagnosis.snapshot(), "Just"), [(3, 3), (7, 7)]);
}

#[test]
fn a_total_of_many_members_points_to_their_upstream() {
    let subject = Subject::new();
    let shared = subject.publisher().boxed().single_use().share();
    let member = move |n| shared.clone().boxed().prefix(if n == 0 { 9 } else { 1 }).boxed();
    let starts = Subject::new();
    let (diagnosis, _running) = diagnosed(flatten(starts.publisher().boxed(), member));
    starts.send(0);
    for round in [20, 3] {
        (0..round).for_each(|_| starts.send(1));
        subject.send(0);
    }
    (0..12).for_each(|_| starts.send(1));
    subject.send(0);
    let text = diagnosis.snapshot().to_string();
    let total = text.lines().find(|line| line.contains("share (") && line.contains("35 sub"));
    assert!(total.is_some_and(|line| line.ends_with("upstream shown above")), "{text}");
}

#[test]
fn diagnosed_sinks_keep_count_while_others_come_and_go() {
    let subject = Subject::new();
    let listen = || diagnosed(subject.publisher().boxed());
    let send = |count| (0..count).for_each(|n| subject.send(n));
    let (first, second) = (listen(), listen());
    let crowd = Vec::from_iter((0..4).map(|_| ignore(subject.publisher().boxed())));
    send(3);
    drop(crowd);
    send(4);
    let third = listen();
    send(5);
    let counts = [&first, &second, &third].map(|it| totals(&it.0.snapshot(), "PassthroughSubject"));
    assert_eq!(counts, [[(1, 12)], [(1, 12)], [(1, 5)]]);
}

#[test]
fn a_publisher_of_ones_own_has_one_total_whichever_closure_it_holds() {
    let inner = |n| match n {
        0 => Lazy(|| flow(0..1)).boxed(),
        _ => Lazy(|| flow(0..2)).boxed(),
    };
    let (diagnosis, _running) = diagnosed(flatten(flow(0..3), inner));
    assert_eq!(totals(&diagnosis.snapshot(), "Lazy"), [(3, 5)]);
}

#[test]
fn a_publisher_of_ones_own_does_not_take_the_place_of_an_operator_inside_it() {
    let (diagnosis, _running) = diagnosed(Lazy(|| Subject::new().conflate().boxed()).boxed());
    assert_eq!(node(&diagnosis.snapshot(), "Lazy").location(), None);
}

#[test]
fn inputs_that_outlive_their_operator_are_still_counted() {
    let subject = Subject::new();
    let (lasting, (keep, kept)) = (subject.publisher(), mpsc::channel());
    let mut first = Some(Lazy(move || {
        for input in [lasting.clone(), lasting] {
            input.subscribe(Drain(keep.clone()));
        }
        flow(0..0)
    }));
    let inner = move |_| first.take().map_or_else(brief, EraseExt::boxed);
    let (diagnosis, _running) = diagnosed(flatten(flow(0..40), inner));
    kept.try_iter().for_each(|input| input.request(Demand::UNLIMITED));
    (0..3).for_each(|n| subject.send(n));
    assert_eq!(totals(&diagnosis.snapshot(), "PassthroughSubject"), [(1, 3), (1, 3)]);
}

#[test]
fn every_shared_upstream_is_shown_long_after_its_members_have_ended() {
    let subjects = [Subject::new(), Subject::new()];
    let shared = subjects.each_ref().map(|it| it.publisher().boxed().single_use().share_replay(1));
    let (starts, members) = (Subject::new(), shared.clone());
    let inner = move |n| members.get(n as usize).map_or_else(brief, |it| it.clone().boxed());
    let (diagnosis, _running) = diagnosed(flatten(starts.publisher().boxed(), inner));
    for (n, subject) in (0..).zip(subjects) {
        starts.send(n);
        subject.send(n);
    }
    (2..40).for_each(|n| starts.send(n));
    let sources = totals(&diagnosis.snapshot(), "PassthroughSubject");
    assert_eq!(sources, [(1, 40), (1, 1), (1, 1)]);
}

#[test]
fn what_a_shared_upstream_sent_is_not_counted_again_as_received() {
    let received = |count| {
        let inner = |_| flow(0..1).single_use().share().boxed();
        let (diagnosis, _running) = diagnosed(flatten(flow(0..count), inner));
        node(&diagnosis.snapshot(), "flat_map").received()
    };
    assert_eq!(received(40), 10 * received(4));
}

#[test]
fn an_inner_costs_no_more_while_many_others_are_running() {
    let cost_beside = |running| {
        let (starts, silent) = (Subject::new(), Subject::new());
        let inner = move |n| if n < running { silent.publisher().boxed() } else { brief() };
        let _running = diagnosed(flatten(starts.publisher().boxed(), inner));
        (0..300).for_each(|n| starts.send(n));
        allocations(|| (300..600).for_each(|n| starts.send(n)))
    };
    let (alone, crowded) = (cost_beside(0), cost_beside(100));
    assert!(crowded <= alone, "{crowded} allocations, against {alone}");
}

#[test]
fn inners_that_have_their_values_at_hand_are_counted_without_allocating() {
    let subject = PassthroughSubject::<u64>::new();
    let (pipeline, diagnosis) = subject.publisher().flat_map(Just::new).diagnose();
    let _running = pipeline.sink(drop);
    subject.send(0);
    assert_eq!(allocations(|| (1..50).for_each(|n| subject.send(n))), 0);
    assert_eq!(totals(&diagnosis.snapshot(), "Just"), [(50, 50)]);
}

#[test]
fn demand_that_is_returned_counts_like_demand_that_is_requested() {
    let subject = Subject::new();
    let reader = Reader::new(Demand::max(5)).returning(Demand::max(2));
    let (diagnosis, reader) = read(subject.publisher().boxed(), reader);
    (0..3).for_each(|n| subject.send(n));
    let demands = Vec::from_iter(diagnosis.snapshot().nodes().map(Node::demand));
    assert_eq!(demands, [reader.demand(), Demand::max(8)]);
}

#[test]
fn a_current_value_that_nobody_asked_for_is_dropped_at_the_finish() {
    let state = CurrentValueSubject::new(1);
    let (diagnosis, _reader) = read(state.publisher().boxed(), Reader::new(Demand::NONE));
    state.send_completion(Completion::Finished);
    assert_eq!(node(&diagnosis.snapshot(), "CurrentValueSubject").dropped_for(Loss::NoDemand), 1);
}

#[test]
fn each_value_of_a_zip_is_in_one_column() {
    let (left, right) = (Subject::new(), Subject::new());
    let sums = left.publisher().boxed().zip(right.publisher().boxed()).map(|(a, b)| a + b);
    let (diagnosis, _running) = diagnosed(sums.boxed());
    let books = || {
        let snapshot = diagnosis.snapshot();
        let zip = node(&snapshot, "zip");
        (zip.received(), zip.combined(), zip.held(), zip.thinned())
    };
    (0..5).for_each(|n| left.send(n));
    (0..2).for_each(|n| right.send(n));
    assert_eq!(books(), (7, 4, 3, 0));
    drop(right);
    assert_eq!(books(), (7, 4, 0, 3));
}

#[test]
fn a_half_shows_its_queue_and_is_not_held_up_until_the_window_is_full() {
    let source = waiting_source();
    let (even, odd) = halves(source.clone().boxed());
    let (fast, _fast) = diagnosed(even);
    let (slow, _slow) = read(odd, Reader::new(ONE));
    (0..4).for_each(|_| source.send(1));
    assert_eq!(node(&slow.snapshot(), "partition").held(), 3);
    assert_eq!(cause(&fast), None);
}

#[test]
fn a_timer_that_is_due_is_found_among_many() {
    let clock = TestScheduler::new();
    let (diagnosis, _running) = diagnosed(alarms(clock.clone(), Log::new()));
    assert_eq!(cause(&diagnosis), Some(Cause::Scheduler));
    clock.advance_by(SECOND / 2);
    assert_eq!(cause(&diagnosis), None);
}

#[test]
fn a_subscriber_that_panicked_is_not_said_to_wait_for_a_connection() {
    let subject = Subject::new();
    let connectable = flow(0..1).single_use().multicast(subject.clone());
    let reader = Reader::new(ONE).on_value(|_, _| panic!("broken"));
    let (diagnosis, _reader) = read(connectable.clone().boxed(), reader);
    assert_eq!(panic_message(|| subject.send(1)), "broken");
    assert_eq!(node(&diagnosis.snapshot(), "multicast").state(), State::Abandoned);
    assert_eq!(cause(&diagnosis), None);
}

fn listen(
    subject: &PassthroughSubject<u64>,
    sink: Box<dyn FnMut(u64) + Send>,
) -> (Diagnosis, AnyCancellable) {
    let (pipeline, diagnosis) = subject.publisher().diagnose();
    (diagnosis, pipeline.sink(sink))
}

#[test]
fn no_sink_is_inside_a_callback_once_another_thread_has_sent() {
    let subject = PassthroughSubject::new();
    let sinks = [(); 2].map(|()| listen(&subject, Box::new(drop)));
    let sender = subject.clone();
    within_deadline(move || (0..3).for_each(|n| sender.send(n)));
    assert_eq!(sinks.each_ref().map(|(diagnosis, _)| cause(diagnosis)), [None, None]);
}

#[test]
fn a_diagnosed_sink_that_cancels_just_after_another_has_joined_gets_no_more() {
    let (subject, seen, own) = (PassthroughSubject::new(), Log::new(), Arc::new(Mutex::new(None)));
    let (sender, log, handle) = (subject.clone(), seen.clone(), own.clone());
    let sink = move |n| {
        log.push(n);
        if n == 0 {
            sender.send(1);
            drop(handle.lock().unwrap().take());
        }
    };
    *own.lock().unwrap() = Some(listen(&subject, Box::new(sink)));
    subject.send(9);
    let _other = listen(&subject, Box::new(drop));
    subject.send(0);
    assert_eq!(seen.take(), [9, 0]);
}

#[test]
fn subscribers_that_have_ended_are_all_counted() {
    let (pipeline, diagnosis) = Subject::new().diagnose();
    (0..40).for_each(|_| Reader::attach(pipeline.clone().boxed(), ONE).cancel());
    let snapshot = diagnosis.snapshot();
    let books = Vec::from_iter(snapshot.nodes().map(|node| (node.subscriptions(), node.demand())));
    assert_eq!(books, [(40, Demand::NONE); 2]);
}

#[test]
fn a_subscriber_is_not_blamed_while_it_may_yet_return_demand() {
    let (subject, causes) = (Subject::new(), Log::new());
    let (pipeline, diagnosis) = subject.clone().diagnose();
    let (inside, log) = (diagnosis.clone(), causes.clone());
    let reader = Reader::new(ONE).on_value(move |_, _| log.push(cause(&inside)));
    let _reader = reader.subscribe_to(pipeline.boxed());
    subject.send(0);
    causes.push(cause(&diagnosis));
    assert_eq!(causes.take(), [None, Some(Cause::NoDemand)]);
}

#[test]
fn a_group_is_shown_at_the_place_of_its_group_by() {
    let all = groups(flow(0..1)).flat_map(|group| group).boxed();
    let snapshot = diagnosed(all).0.snapshot();
    let place = |name| node(&snapshot, name).location().unwrap();
    assert_eq!(place("group_by group"), place("group_by"));
}

#[test]
fn the_debug_form_of_a_snapshot_names_its_operators() {
    let snapshot = diagnosed(Subject::new().boxed()).0.snapshot();
    assert!(format!("{snapshot:?}").contains("PassthroughSubject"));
}
