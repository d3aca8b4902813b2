//! A stage that changes nothing, and checks the rules on what passes through it.
//!
//! Overlapping signals, and a signal after the completion, are ruled out by `Subscriber`'s types.

use std::sync::{Arc, Mutex};

use penstock::Pacing;
use penstock::prelude::*;

use crate::model::{Failure, Value};

/// One ledger for each subscription that was made through an inspector.
#[derive(Clone, Default)]
pub struct Inspection(Arc<Mutex<Vec<Ledger>>>);

#[derive(Default)]
struct Ledger {
    stage: Arc<str>,
    demand: Demand,
    is_subscribed: bool,
    is_cancelled: bool,
    is_released: bool,
    breaches: Vec<&'static str>,
}

impl Ledger {
    fn require(&mut self, holds: bool, breach: &'static str) {
        if !holds {
            self.breaches.push(breach);
        }
    }
}

impl Inspection {
    pub fn after(
        &self,
        stage: String,
        upstream: AnyPublisher<Value, Failure>,
    ) -> AnyPublisher<Value, Failure> {
        Inspector { upstream, stage: stage.into(), inspection: self.clone() }.erase()
    }

    pub fn breaches(&self) -> Vec<String> {
        let ledgers = self.0.lock().unwrap();
        let named = |ledger: &Ledger| {
            ledger.breaches.iter().map(|breach| format!("{}: {breach}", ledger.stage)).collect()
        };
        ledgers.iter().flat_map::<Vec<_>, _>(named).collect()
    }

    /// The stage furthest upstream that owes values (rule 2).
    pub fn starved(&self) -> Option<Arc<str>> {
        self.find(|ledger| !ledger.is_released && !ledger.demand.is_none())
    }

    /// The stage furthest upstream that still has its subscriber (rule 7).
    pub fn unreleased(&self) -> Option<Arc<str>> {
        self.find(|ledger| !ledger.is_released)
    }

    fn find(&self, is_wrong: fn(&Ledger) -> bool) -> Option<Arc<str>> {
        self.0.lock().unwrap().iter().rfind(|ledger| is_wrong(ledger)).map(|l| l.stage.clone())
    }
}

#[derive(Clone)]
struct Inspector {
    upstream: AnyPublisher<Value, Failure>,
    stage: Arc<str>,
    inspection: Inspection,
}

impl Publisher for Inspector {
    type Output = Value;
    type Failure = Failure;

    fn subscribe<S: Subscriber<Input = Value, Failure = Failure>>(self, downstream: S) {
        let mut ledgers = self.inspection.0.lock().unwrap();
        let index = ledgers.len();
        ledgers.push(Ledger { stage: self.stage, ..Ledger::default() });
        drop(ledgers);
        let page = Page { inspection: self.inspection, index };
        self.upstream.subscribe(Inspecting { page: Releasing(page), downstream });
    }

    fn pacing(&self) -> Pacing {
        self.upstream.pacing()
    }
}

#[derive(Clone)]
struct Page {
    inspection: Inspection,
    index: usize,
}

impl Page {
    fn write(&self, entry: impl FnOnce(&mut Ledger)) {
        entry(&mut self.inspection.0.lock().unwrap()[self.index]);
    }
}

struct Releasing(Page);

impl Drop for Releasing {
    fn drop(&mut self) {
        self.0.write(|ledger| ledger.is_released = true);
    }
}

struct Inspecting<S> {
    page: Releasing,
    downstream: S,
}

impl<S: Subscriber<Input = Value, Failure = Failure>> Subscriber for Inspecting<S> {
    type Input = Value;
    type Failure = Failure;

    fn receive_subscription(&mut self, upstream: AnySubscription) {
        self.page.0.write(|ledger| {
            ledger.require(!ledger.is_subscribed, "a second subscription");
            ledger.is_subscribed = true;
        });
        let line = Line { page: self.page.0.clone(), upstream };
        self.downstream.receive_subscription(AnySubscription::new(line));
    }

    fn receive(&mut self, input: Value) -> Demand {
        self.page.0.write(|ledger| {
            ledger.require(ledger.is_subscribed, "a value before the subscription");
            ledger.require(!ledger.demand.is_none(), "a value that was not asked for");
            ledger.require(!ledger.is_cancelled, "a value after the cancel");
            ledger.demand -= 1;
        });
        let more = self.downstream.receive(input);
        self.page.0.write(|ledger| ledger.demand += more);
        more
    }

    fn receive_completion(self, completion: Completion<Failure>) {
        self.page.0.write(|ledger| {
            ledger.require(ledger.is_subscribed, "a completion before the subscription");
            ledger.require(!ledger.is_cancelled, "a completion after the cancel");
        });
        self.downstream.receive_completion(completion);
    }
}

struct Line {
    page: Page,
    upstream: AnySubscription,
}

impl Cancellable for Line {
    fn cancel(&self) {
        self.page.write(|ledger| ledger.is_cancelled = true);
        self.upstream.cancel();
    }
}

impl Subscription for Line {
    fn request(&self, demand: Demand) {
        self.page.write(|ledger| ledger.demand += demand);
        self.upstream.request(demand);
    }
}
