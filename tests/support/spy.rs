//! Publishers that show what the test kit does not: hints, and the order of calls among inputs.

#![allow(dead_code, reason = "each test crate uses a part")]

use std::sync::{Arc, Mutex};

use penstock::prelude::*;
use penstock::{Hint, Pacing};

use crate::Flow;
use crate::support::Log;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Seen {
    Subscribe,
    ReadsToEnd(bool),
    Request(Demand),
    Cancel,
    Completion,
}

/// Stands between a publisher and its subscriber.
#[derive(Clone)]
pub struct Spy {
    note: Arc<dyn Fn(Seen) + Send + Sync>,
    upstream: Arc<Mutex<Option<AnySubscription>>>,
    first_hint: Option<Hint>,
    returns_nothing: bool,
    passes_hints: bool,
}

impl Spy {
    pub fn new(note: impl Fn(Seen) + Send + Sync + 'static) -> Self {
        Self {
            note: Arc::new(note),
            upstream: Arc::default(),
            first_hint: None,
            returns_nothing: false,
            passes_hints: true,
        }
    }

    pub fn on(&self, flow: Flow) -> Flow {
        Spied(self.clone(), flow).boxed()
    }

    fn upstream(&self) -> AnySubscription {
        self.upstream.lock().unwrap().clone().unwrap()
    }
}

/// Logs what passes under `name`.
pub fn named(name: char, log: &Log<(char, Seen)>, flow: Flow) -> Flow {
    let log = log.clone();
    Spy::new(move |seen| log.push((name, seen))).on(flow)
}

/// Has any subscriber of `flow` say that it reads to the end.
pub fn read_to_end(flow: Flow) -> Flow {
    Spy { first_hint: Some(Hint::READS_TO_END), ..Spy::new(drop) }.on(flow)
}

/// Turns the demand that a subscriber of `flow` returns into requests from inside the callback.
pub fn by_requests(flow: Flow) -> Flow {
    Spy { returns_nothing: true, ..Spy::new(drop) }.on(flow)
}

/// Passes no hints on, so `flow` keeps its thread.
pub fn deaf(flow: Flow) -> Flow {
    Spy { passes_hints: false, ..Spy::new(drop) }.on(flow)
}

impl Cancellable for Spy {
    fn cancel(&self) {
        (self.note)(Seen::Cancel);
        self.upstream().cancel();
    }
}

impl Subscription for Spy {
    fn request(&self, demand: Demand) {
        (self.note)(Seen::Request(demand));
        self.upstream().request(demand);
    }

    fn hint(&self, hint: Hint) {
        if let Some(reads_to_end) = hint.reads_to_end() {
            (self.note)(Seen::ReadsToEnd(reads_to_end));
        }
        if self.passes_hints {
            self.upstream().hint(hint);
        }
    }
}

struct Spied<T>(Spy, T);

impl Publisher for Spied<Flow> {
    type Output = u32;
    type Failure = &'static str;

    fn pacing(&self) -> Pacing {
        self.1.pacing()
    }

    fn subscribe<S: Subscriber<Input = u32, Failure = &'static str>>(self, subscriber: S) {
        (self.0.note)(Seen::Subscribe);
        self.1.subscribe(Spied(self.0, subscriber));
    }
}

impl<S: Subscriber> Subscriber for Spied<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        if let Some(hint) = self.0.first_hint {
            subscription.hint(hint);
        }
        *self.0.upstream.lock().unwrap() = Some(subscription);
        self.1.receive_subscription(AnySubscription::new(self.0.clone()));
    }

    fn receive(&mut self, input: S::Input) -> Demand {
        let more = self.1.receive(input);
        if self.0.returns_nothing {
            self.0.request(more);
            return Demand::NONE;
        }
        more
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        (self.0.note)(Seen::Completion);
        self.1.receive_completion(completion);
    }
}

/// Connects its subscriber to a publisher.
pub type Connect = Box<dyn FnOnce(Flow) + Send>;

/// A publisher that leaves its subscriber to `keep`, with no subscription yet.
pub fn late(keep: impl FnOnce(Connect) + Send + 'static) -> Flow {
    Late(Box::new(keep)).boxed()
}

struct Late(Box<dyn FnOnce(Connect) + Send>);

impl Publisher for Late {
    type Output = u32;
    type Failure = &'static str;

    fn subscribe<S: Subscriber<Input = u32, Failure = &'static str>>(self, subscriber: S) {
        (self.0)(Box::new(|flow| flow.subscribe(subscriber)));
    }
}
