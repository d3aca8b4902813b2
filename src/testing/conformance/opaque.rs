use std::marker::PhantomData;

use crate::protocol::BoxSubscriber;
use crate::{AnySubscription, Completion, Demand, Subscriber};

/// Forgets the contents of values and failures, so the scenarios need no bounds on them.
pub(super) struct Opaque<T, E> {
    downstream: BoxSubscriber<(), ()>,
    forgets: PhantomData<fn(T, E)>,
}

impl<T, E> Opaque<T, E> {
    pub(super) fn new(downstream: BoxSubscriber<(), ()>) -> Self {
        Self { downstream, forgets: PhantomData }
    }
}

impl<T: 'static, E: 'static> Subscriber for Opaque<T, E> {
    type Input = T;
    type Failure = E;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.downstream.receive_subscription(subscription);
    }

    fn receive(&mut self, _input: T) -> Demand {
        self.downstream.receive(())
    }

    fn receive_completion(self, completion: Completion<E>) {
        self.downstream.receive_completion(completion.map_failure(drop));
    }
}
