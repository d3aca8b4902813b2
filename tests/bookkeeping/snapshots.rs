//! What a snapshot says of subscriptions that are counted together.

use penstock::diagnosis::{Diagnosis, Snapshot};
use penstock::prelude::*;
use penstock::publishers::Just;

use crate::{Error, Flow, Subject, flatten, flow, ignore};

fn diagnosed(input: Flow) -> (Diagnosis, AnyCancellable) {
    let (pipeline, diagnosis) = input.diagnose();
    (diagnosis, ignore(pipeline.boxed()))
}

/// How many subscriptions and values each node called `name` stands for.
fn totals(snapshot: &Snapshot, name: &str) -> Vec<(usize, usize)> {
    let nodes = snapshot.nodes().filter(|node| node.name() == name);
    nodes.map(|node| (node.subscriptions(), node.delivered())).collect()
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
    struct Lazy<F>(F);

    impl<F: FnOnce() -> Flow + Send + 'static> Publisher for Lazy<F> {
        type Output = u64;
        type Failure = Error;

        fn subscribe<S: Subscriber<Input = u64, Failure = Error>>(self, subscriber: S) {
            (self.0)().subscribe(subscriber);
        }
    }

    let inner = |n| match n {
        0 => Lazy(|| flow(0..1)).boxed(),
        _ => Lazy(|| flow(0..2)).boxed(),
    };
    let (diagnosis, _running) = diagnosed(flatten(flow(0..3), inner));
    assert_eq!(totals(&diagnosis.snapshot(), "Lazy"), [(3, 5)]);
}
