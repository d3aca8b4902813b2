//! Memory follows what is held now, and is not given back so eagerly that it must be fetched again.

use std::ops::Range;
use std::sync::mpsc;

use penstock::operators::{Limiter, Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::testing::{Signal, TestScheduler, TestSubscriber};

use crate::allocator::{allocations, growth, held};
use crate::support::Log;
use crate::{Drain, Flow, ONE, Operator, Reader, SECOND, Subject, flatten, flow, groups, ignore};

const KIB: isize = 1024;
const BURST: u64 = 12_000;

const QUEUES: [Operator; 2] = [
    ("buffer", |input| input.buffer(usize::MAX, Prefetch::Unlimited, WhenFull::DropNewest).boxed()),
    ("conflate_by_key", |input| input.conflate_by_key(|n| *n).boxed()),
];

/// An operator that is filled and emptied by hand, with values that all differ.
struct Backlog {
    input: Subject,
    output: AnySubscription,
    waiting: Range<u64>,
}

impl Backlog {
    fn new(operator: fn(Flow) -> Flow) -> Self {
        let (input, (sender, output)) = (Subject::new(), mpsc::channel());
        operator(input.publisher().boxed()).subscribe(Drain(sender));
        Self { input, output: output.try_recv().unwrap(), waiting: 0..0 }
    }

    fn len(&self) -> u64 {
        self.waiting.end - self.waiting.start
    }

    fn add(&mut self, count: u64) {
        (0..count).for_each(|n| self.input.send(self.waiting.end + n));
        self.waiting.end += count;
    }

    fn take(&mut self, count: u64) {
        self.waiting.start += count;
        self.output.request(Demand::max(count as usize));
    }
}

#[test]
fn a_queue_gives_back_the_memory_of_a_burst_in_a_few_steps() {
    for (name, operator) in QUEUES {
        let mut backlog = Backlog::new(operator);
        let before = held();
        backlog.add(BURST);
        let steps = allocations(|| backlog.take(BURST));
        assert!(held() - before < 48 * KIB, "{name} kept {} bytes", held() - before);
        assert!(steps < 20, "{name} allocated {steps} times");
    }
}

#[test]
fn a_queue_that_has_just_shrunk_has_room_to_grow_by_half() {
    for (name, operator) in QUEUES {
        let mut backlog = Backlog::new(operator);
        backlog.add(BURST);
        while backlog.len() > 0 {
            if growth(|| backlog.take(1)) < 0 {
                let half = backlog.len() / 2;
                assert_eq!(allocations(|| backlog.add(half)), 0, "{name}");
                backlog.take(half);
            }
        }
    }
}

#[test]
fn small_bursts_use_the_same_memory_again() {
    for (name, operator) in QUEUES {
        let mut backlog = Backlog::new(operator);
        let mut burst = || {
            backlog.add(240);
            backlog.take(240);
        };
        burst();
        assert_eq!(allocations(burst), 0, "{name}");
    }
}

/// A `flat_map` with `count` inners running, each of which ends when its subject is dropped.
fn running_inners(count: u64) -> (Vec<Subject>, Reader) {
    let subjects = Log::new();
    let keep = subjects.writer();
    let all = flatten(flow(0..count), move |_| {
        let subject = Subject::new();
        keep(subject.clone());
        subject.publisher().boxed()
    });
    let reader = Reader::attach(all, Demand::UNLIMITED);
    (subjects.take(), reader)
}

#[test]
fn flat_map_finishes_with_the_last_of_hundreds_of_inners() {
    let (subjects, reader) = running_inners(600);
    (0..).zip(subjects).for_each(|(n, subject)| subject.send(n));
    assert_eq!(reader.values(), Vec::from_iter(0..600));
    assert_eq!(reader.history().last(), Some(&Signal::Finished));
}

#[test]
fn inners_that_outlive_a_crowd_do_not_keep_its_memory() {
    let kept_after = |count: u64| {
        let before = held();
        let (mut subjects, _reader) = running_inners(count);
        let steps = allocations(|| drop(subjects.drain(..subjects.len() - 10)));
        subjects.shrink_to_fit();
        (held() - before, steps)
    };
    let ((few, few_steps), (many, many_steps)) = (kept_after(260), kept_after(2510));
    assert!(many < few + 8 * KIB, "{many} bytes, against {few}");
    assert!(many_steps < 10 * few_steps + 200, "{many_steps} allocations, against {few_steps}");
}

#[test]
fn a_subject_takes_memory_for_the_subscribers_that_are_left() {
    let kept_after = |count: usize| {
        let (subject, mut handles) = (Subject::new(), Vec::with_capacity(count));
        let before = held();
        handles.extend((0..count).map(|_| ignore(subject.publisher().boxed())));
        let steps = allocations(|| handles.truncate(100));
        assert!(steps < 20, "{steps} allocations");
        held() - before
    };
    let (few, many) = (kept_after(100), kept_after(2000));
    assert!(many < 3 * few, "{many} bytes, against {few}");
}

#[test]
fn a_limiter_takes_no_memory_for_each_use_at_one_moment() {
    let (subject, clock) = (Subject::new(), TestScheduler::new());
    let limiter = Limiter::new(1_000_000, SECOND, clock);
    let _paced = ignore(subject.publisher().boxed().pace(limiter).boxed());
    subject.send(0);
    assert_eq!(growth(|| (0..1000).for_each(|n| subject.send(n))), 0);
}

#[test]
fn group_by_keeps_nothing_for_new_keys_once_nobody_takes_groups() {
    let (subject, first) = (Subject::new(), Reader::new(Demand::UNLIMITED));
    let reader = first.clone();
    let outer = TestSubscriber::new(ONE);
    groups(subject.publisher().boxed())
        .map(move |group| group.subscribe(reader.subscriber()))
        .subscribe(outer.subscriber());
    subject.send(0);
    outer.cancel();
    assert_eq!(growth(|| (1..10).for_each(|n| subject.send(n))), 0);
    subject.send(10);
    assert_eq!(first.values(), [0, 10]);
}

#[test]
fn a_diagnosis_takes_no_more_memory_for_many_ended_inners_than_for_few() {
    let lasting = flow(0..1).single_use().share_replay(1);
    type MakeInner = Box<dyn FnMut(u64) -> Flow + Send>;
    let inners: [(&str, MakeInner); 4] = [
        ("a source", Box::new(|_| flow(0..1))),
        ("nested", Box::new(|_| flatten(flow(0..1), |_| flow(0..1)))),
        ("shared", Box::new(|_| flow(0..1).single_use().share().boxed())),
        ("a member", Box::new(move |_| lasting.clone().boxed())),
    ];
    for (name, inner) in inners {
        let subject = Subject::new();
        let (pipeline, diagnosis) = flatten(subject.publisher().boxed(), inner).diagnose();
        let _running = ignore(pipeline.boxed());
        (0..40).for_each(|n| subject.send(n));
        let grown = growth(|| (0..450).for_each(|n| subject.send(n)));
        assert!(grown < 16 * KIB, "{name}: {grown} bytes");
        assert_eq!(diagnosis.snapshot().subscribers().next().unwrap().delivered(), 490, "{name}");
    }
}

#[test]
fn a_diagnosis_forgets_the_timers_that_have_fired() {
    let (subject, clock) = (Subject::new(), TestScheduler::new());
    let settled = subject.publisher().boxed().debounce(SECOND, clock.clone()).boxed();
    let (pipeline, _diagnosis) = settled.diagnose();
    let _running = ignore(pipeline.boxed());
    let settle = |n| {
        subject.send(n);
        clock.advance_by(SECOND);
    };
    (0..40).for_each(settle);
    let grown = growth(|| (0..450).for_each(settle));
    assert!(grown < 8 * KIB, "{grown} bytes");
}
