//! An operator written from the traits, which records what goes upstream and can add to it.

use std::sync::{Arc, OnceLock};

use penstock::prelude::*;
use penstock::{Hint, Pacing};

use crate::support::Log;
use crate::{Error, Flow};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Said {
    Request(Demand),
    ReadsToEnd(bool),
}

#[derive(Clone)]
pub struct Wire {
    pub said: Log<Said>,
    pub hints: Log<Hint>,
    upstream: Arc<OnceLock<AnySubscription>>,
}

impl Wire {
    pub fn after(input: Flow) -> (Flow, Self) {
        let wire = Self { said: Log::new(), hints: Log::new(), upstream: Arc::default() };
        (Wired(input, wire.clone()).boxed(), wire)
    }

    pub fn upstream(&self) -> &AnySubscription {
        self.upstream.get().expect("it has been subscribed to")
    }

    /// What the last hint since the previous call said about reading to the end.
    pub fn news(&self) -> Option<bool> {
        self.hints.take().into_iter().rev().find_map(Hint::reads_to_end)
    }
}

impl Cancellable for Wire {
    fn cancel(&self) {
        self.upstream().cancel();
    }
}

impl Subscription for Wire {
    fn request(&self, demand: Demand) {
        if !demand.is_none() {
            self.said.push(Said::Request(demand));
        }
        self.upstream().request(demand);
    }

    fn hint(&self, hint: Hint) {
        self.hints.push(hint);
        hint.reads_to_end().inspect(|reads| self.said.push(Said::ReadsToEnd(*reads)));
        self.upstream().hint(hint);
    }
}

struct Wired<T>(T, Wire);

impl Publisher for Wired<Flow> {
    type Output = u64;
    type Failure = Error;

    fn subscribe<S: Subscriber<Input = u64, Failure = Error>>(self, subscriber: S) {
        self.0.subscribe(Wired(subscriber, self.1));
    }

    fn pacing(&self) -> Pacing {
        self.0.pacing()
    }
}

impl<S: Subscriber> Subscriber for Wired<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.1.upstream.get_or_init(|| subscription);
        self.0.receive_subscription(AnySubscription::new(self.1.clone()));
    }

    fn receive(&mut self, input: S::Input) -> Demand {
        self.0.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.0.receive_completion(completion);
    }
}
