//! Hand-written publishers, each correct until it is given a fault.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::{hint, mem};

use penstock::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    None,
    WithholdsSubscription,
    SubscribesTwice,
    AsksForEverything,
    LosesReturnedDemand,
    LosesReentrantRequests,
    KeepsFirstRequestOnly,
    OverflowsDemand,
    LosesFinish,
    TurnsFailureIntoFinish,
    LosesFailureUnlessAsked,
    PanicsOnLateRequest,
    IgnoresCancel,
    PanicsOnSecondCancel,
    LeaksSubscriber,
    SwallowsPanics,
    FinishesWhenAbandoned,
    HangsWhenAbandoned,
}

/// Passes everything on, but for its fault.
pub struct Relay<P>(pub P, pub Fault);

#[derive(Default)]
struct Flags {
    receiving: AtomicBool,
    completed: AtomicBool,
    cancelled: AtomicBool,
    requested: AtomicUsize,
}

struct RelaySubscriber<S: Subscriber> {
    downstream: Option<S>,
    fault: Fault,
    flags: Arc<Flags>,
}

struct RelaySubscription {
    upstream: AnySubscription,
    fault: Fault,
    flags: Arc<Flags>,
}

impl<P: Publisher> Publisher for Relay<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        let Self(upstream, fault) = self;
        let downstream = Some(subscriber);
        upstream.subscribe(RelaySubscriber { downstream, fault, flags: Arc::default() });
    }
}

impl<S: Subscriber> Subscriber for RelaySubscriber<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, upstream: AnySubscription) {
        let downstream = self.downstream.as_mut().unwrap();
        match self.fault {
            Fault::WithholdsSubscription => return,
            Fault::SubscribesTwice => downstream.receive_subscription(AnySubscription::empty()),
            Fault::AsksForEverything => upstream.request(Demand::UNLIMITED),
            _ => {}
        }
        let relayed = RelaySubscription { upstream, fault: self.fault, flags: self.flags.clone() };
        downstream.receive_subscription(AnySubscription::new(relayed));
    }

    fn receive(&mut self, input: S::Input) -> Demand {
        let downstream = self.downstream.as_mut().unwrap();
        self.flags.receiving.store(true, SeqCst);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| downstream.receive(input)));
        self.flags.receiving.store(false, SeqCst);
        match (outcome, self.fault) {
            (Ok(_), Fault::LosesReturnedDemand) | (Err(_), Fault::SwallowsPanics) => Demand::NONE,
            (Ok(demand), _) => demand,
            (Err(panic), _) => panic::resume_unwind(panic),
        }
    }

    fn receive_completion(mut self, completion: Completion<S::Failure>) {
        self.flags.completed.store(true, SeqCst);
        let downstream = self.downstream.take().unwrap();
        let asked = self.flags.requested.load(SeqCst) > 0;
        match (completion, self.fault) {
            (Completion::Finished, Fault::LosesFinish) => mem::forget(downstream),
            (Completion::Failure(_), Fault::LosesFailureUnlessAsked) if !asked => drop(downstream),
            (Completion::Failure(_), Fault::TurnsFailureIntoFinish) if asked => {
                downstream.receive_completion(Completion::Finished);
            }
            (completion, _) => downstream.receive_completion(completion),
        }
    }
}

impl<S: Subscriber> Drop for RelaySubscriber<S> {
    fn drop(&mut self) {
        let Some(downstream) = self.downstream.take() else { return };
        match (self.fault, self.flags.cancelled.load(SeqCst)) {
            (Fault::LeaksSubscriber, true) | (Fault::HangsWhenAbandoned, false) => {
                mem::forget(downstream);
            }
            (Fault::FinishesWhenAbandoned, false) if !std::thread::panicking() => {
                downstream.receive_completion(Completion::Finished);
            }
            _ => {}
        }
    }
}

impl Cancellable for RelaySubscription {
    fn cancel(&self) {
        let again = self.flags.cancelled.swap(true, SeqCst);
        assert!(!(again && self.fault == Fault::PanicsOnSecondCancel), "already cancelled");
        if self.fault != Fault::IgnoresCancel {
            self.upstream.cancel();
        }
    }
}

impl Subscription for RelaySubscription {
    fn request(&self, demand: Demand) {
        let before = self.flags.requested.fetch_add(demand.limit().unwrap_or(1), SeqCst);
        let receiving = self.flags.receiving.load(SeqCst);
        match self.fault {
            Fault::LosesReentrantRequests if receiving => {}
            Fault::KeepsFirstRequestOnly if before > 0 => {}
            Fault::PanicsOnLateRequest if self.flags.completed.load(SeqCst) => panic!("too late"),
            Fault::OverflowsDemand if before.checked_add(demand.limit().unwrap_or(1)).is_none() => {
                panic!("attempt to add with overflow");
            }
            _ => self.upstream.request(demand),
        }
    }
}

/// Counts for ever: in a loop, or with a deeper call for each value.
pub struct Counter {
    pub recursive: bool,
}

struct Counting<S> {
    recursive: bool,
    state: Mutex<CountingState<S>>,
}

struct CountingState<S> {
    /// Taken by the call that is delivering.
    subscriber: Option<S>,
    next: u64,
    demand: Demand,
    cancelled: bool,
}

struct CounterSubscription<S>(Arc<Counting<S>>);

impl Publisher for Counter {
    type Output = u64;
    type Failure = Never;

    fn subscribe<S: Subscriber<Input = u64, Failure = Never>>(self, mut subscriber: S) {
        let state =
            CountingState { subscriber: None, next: 0, demand: Demand::NONE, cancelled: false };
        let counting = Arc::new(Counting { recursive: self.recursive, state: Mutex::new(state) });
        subscriber
            .receive_subscription(AnySubscription::new(CounterSubscription(counting.clone())));
        counting.deliver(subscriber);
    }
}

impl<S: Subscriber<Input = u64>> Counting<S> {
    fn deliver(&self, mut subscriber: S) {
        loop {
            let mut state = self.state.lock().unwrap();
            if state.cancelled {
                return;
            }
            if state.demand == Demand::NONE {
                state.subscriber = Some(subscriber);
                return;
            }
            state.demand -= 1;
            state.next += 1;
            let value = state.next;
            drop(state);

            let returned = subscriber.receive(value);
            self.state.lock().unwrap().demand += returned;
            if self.recursive {
                self.deliver(subscriber);
                // Keeps an optimiser from turning the recursion back into a loop.
                hint::black_box(&value);
                return;
            }
        }
    }
}

impl<S> Cancellable for CounterSubscription<S> {
    fn cancel(&self) {
        let mut state = self.0.state.lock().unwrap();
        state.cancelled = true;
        let subscriber = state.subscriber.take();
        drop(state);
        drop(subscriber);
    }
}

impl<S: Subscriber<Input = u64>> Subscription for CounterSubscription<S> {
    fn request(&self, demand: Demand) {
        let mut state = self.0.state.lock().unwrap();
        state.demand += demand;
        let subscriber = state.subscriber.take();
        drop(state);
        if let Some(subscriber) = subscriber {
            self.0.deliver(subscriber);
        }
    }
}
