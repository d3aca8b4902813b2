//! The two ends of a pipeline, with their subscriptions laid open.

use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use penstock::Pacing;
use penstock::prelude::*;
use penstock::testing::TestPublisher;

use crate::support::{Census, Token};

pub type Source = TestPublisher<u8>;

/// A source whose subscriptions are counted, and give a fixed answer about the current thread.
#[derive(Clone)]
pub struct Spy {
    pub source: Source,
    pub needs_current_thread: bool,
    pub subscriptions: Census,
}

impl Spy {
    pub fn new(source: &Source) -> Self {
        Self {
            source: source.clone(),
            needs_current_thread: false,
            subscriptions: Census::default(),
        }
    }
}

impl Publisher for Spy {
    type Output = u8;
    type Failure = Never;

    fn subscribe<S: Subscriber<Input = u8, Failure = Never>>(self, downstream: S) {
        self.source.clone().subscribe(Spying { spy: self, downstream });
    }

    fn pacing(&self) -> Pacing {
        self.source.pacing()
    }
}

struct Spying<S> {
    spy: Spy,
    downstream: S,
}

impl<S: Subscriber> Subscriber for Spying<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, inner: AnySubscription) {
        let line = Line { inner, spy: self.spy.clone(), _token: self.spy.subscriptions.token() };
        self.downstream.receive_subscription(AnySubscription::new(line));
    }

    fn receive(&mut self, input: S::Input) -> Demand {
        self.downstream.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.downstream.receive_completion(completion);
    }
}

struct Line {
    inner: AnySubscription,
    spy: Spy,
    _token: Token,
}

impl Cancellable for Line {
    fn cancel(&self) {
        self.inner.cancel();
    }
}

impl Subscription for Line {
    fn request(&self, demand: Demand) {
        self.inner.request(demand);
    }

    fn needs_current_thread(&self) -> bool {
        self.spy.needs_current_thread
    }
}

/// Holds a subscriber's subscription, even after the end.
#[derive(Clone, Default)]
pub struct Caller(Arc<OnceLock<AnySubscription>>);

impl Caller {
    pub fn attach(publisher: impl Publisher, demand: Demand) -> Self {
        let caller = Self::with_hook(publisher, |_| {});
        caller.request(demand);
        caller
    }

    pub fn with_hook(publisher: impl Publisher, on_value: impl Hook) -> Self {
        let caller = Self::default();
        caller.subscribe_to(publisher, Demand::NONE, on_value);
        caller
    }

    /// Its subscriber answers each value with `reply`.
    pub fn subscribe_to(&self, publisher: impl Publisher, reply: Demand, on_value: impl Hook) {
        let caller = self.clone();
        publisher.subscribe(Calling { caller, reply, on_value, signals: PhantomData });
    }

    pub fn request(&self, demand: Demand) {
        self.subscription().request(demand);
    }

    pub fn cancel(&self) {
        self.subscription().cancel();
    }

    pub fn needs_current_thread(&self) -> bool {
        self.subscription().needs_current_thread()
    }

    fn subscription(&self) -> &AnySubscription {
        self.0.get().expect("it has subscribed")
    }
}

pub trait Hook: FnMut(&AnySubscription) + Send + 'static {}

impl<F: FnMut(&AnySubscription) + Send + 'static> Hook for F {}

struct Calling<T, E, F> {
    caller: Caller,
    reply: Demand,
    on_value: F,
    signals: PhantomData<fn(T, E)>,
}

impl<T: 'static, E: 'static, F: Hook> Subscriber for Calling<T, E, F> {
    type Input = T;
    type Failure = E;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.caller.0.set(subscription).expect("there is one subscription");
    }

    fn receive(&mut self, _: T) -> Demand {
        (self.on_value)(self.caller.subscription());
        self.reply
    }

    fn receive_completion(self, _: Completion<E>) {}
}
