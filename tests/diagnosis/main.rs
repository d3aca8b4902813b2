//! What `diagnose` says of a pipeline.

#[path = "../support/mod.rs"]
mod support;

mod broadcasts;
mod handles;
mod in_place;
mod losses;
mod names;
mod promises;
mod reach;
mod rendering;
mod safety;
mod stalls;

use std::panic::Location;
use std::sync::mpsc;

use penstock::diagnosis::{Cause, Diagnosis, Node, Snapshot};
use penstock::prelude::*;
use penstock::publishers::Empty;
use penstock::testing::TestSubscriber;

use crate::support::Latch;

const ONE: Demand = Demand::max(1);
const ALL: Demand = Demand::UNLIMITED;

type Numbers = PassthroughSubject<u32>;
type Fallible = PassthroughSubject<u32, &'static str>;

/// A diagnosed pipeline and its subscriber.
struct Run<T: Send + 'static, E: Send + 'static> {
    reader: TestSubscriber<T, E>,
    diagnosis: Diagnosis,
    /// The line that started it. A test builds the operator that it is about on that line too.
    place: String,
}

#[track_caller]
fn run<P: Publisher>(demand: Demand, pipeline: P) -> Run<P::Output, P::Failure> {
    let ((pipeline, diagnosis), at) = (pipeline.diagnose(), Location::caller());
    let place = format!("{}:{}", at.file(), at.line());
    Run { reader: TestSubscriber::attach(pipeline, demand), diagnosis, place }
}

impl<T: Send, E: Send> Run<T, E> {
    fn snapshot(&self) -> Snapshot {
        self.diagnosis.snapshot()
    }

    /// Asserts the cause, and that `name` on this run's line is both marked and in the sentence.
    #[track_caller]
    fn assert_stall(&self, cause: Cause, name: &str) {
        let snapshot = self.snapshot();
        let stall = snapshot.stall().unwrap_or_else(|| panic!("no stall in\n{snapshot}"));
        assert_eq!(stall.cause(), cause, "{snapshot}");
        assert!(stall.to_string().contains(&format!("`{name}` at {}", self.place)), "{snapshot}");
        let culprits = snapshot.nodes().filter(|node| node.is_culprit()).map(Node::name);
        assert_eq!(Vec::from_iter(culprits), [name], "{snapshot}");
    }

    #[track_caller]
    fn assert_no_stall(&self) {
        let snapshot = self.snapshot();
        assert_eq!(snapshot.stall(), None, "{snapshot}");
    }
}

#[track_caller]
fn node<'a>(snapshot: &'a Snapshot, name: &str) -> Node<'a> {
    let found = snapshot.nodes().find(|node| node.name() == name);
    found.unwrap_or_else(|| panic!("no `{name}` in\n{snapshot}"))
}

fn never<T>(_: T) -> Empty<u32> {
    Empty::never()
}

fn send<E: Clone + Send + 'static>(subject: &PassthroughSubject<u32, E>, count: u32) {
    (0..count).for_each(|n| subject.send(n));
}

/// A closure that says when it has been called, and then waits.
fn blocker() -> (impl Fn(u32) + Send + 'static, mpsc::Receiver<()>, Latch) {
    let ((entering, entered), gate) = (mpsc::channel(), Latch::default());
    let held = gate.clone();
    let block = move |_| {
        entering.send(()).unwrap();
        held.wait();
    };
    (block, entered, gate)
}
