//! The core of the operators that take each value as it comes, and may end the stream early.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::primitives::Link;
use crate::{AnySubscription, Completion, Demand, Publisher, Subscriber};

/// What an operator makes of a value of type `T`, in a stream that fails with `E`.
pub(crate) trait Gate<T, E> {
    type Output;

    /// Whether the stream finishes before its first value.
    fn is_shut(&self) -> bool {
        false
    }

    fn judge(&mut self, value: T) -> Verdict<Self::Output, E>;
}

pub(crate) enum Verdict<U, E> {
    Pass(U),
    /// Drops the value, and gives its demand back.
    Skip,
    /// Passes the value and finishes.
    Last(U),
    Stop(Completion<E>),
}

pub(crate) fn subscribe<P, K, S>(upstream: P, gate: K, subscriber: S)
where
    P: Publisher,
    K: Gate<P::Output, P::Failure, Output = S::Input> + Send + 'static,
    S: Subscriber<Failure = P::Failure>,
{
    let link = Arc::new(Link::new(Demand::NONE));
    upstream.subscribe(Gated { open: Some((gate, subscriber)), link, input: PhantomData });
}

struct Gated<T, K, S> {
    open: Option<(K, S)>,
    /// Stands between the two ends so that an early end is not sent after a cancel.
    link: Arc<Link>,
    input: PhantomData<fn(T)>,
}

impl<T, K, S: Subscriber> Gated<T, K, S> {
    fn complete(&mut self, completion: Completion<S::Failure>) {
        if let Some((gate, downstream)) = self.open.take() {
            drop(gate);
            if !self.link.is_cancelled() {
                downstream.receive_completion(completion);
            }
        }
    }

    fn stop(&mut self, completion: Completion<S::Failure>) {
        self.link.hang_up();
        self.complete(completion);
    }
}

impl<T: 'static, K, S> Subscriber for Gated<T, K, S>
where
    K: Gate<T, S::Failure, Output = S::Input> + Send + 'static,
    S: Subscriber,
{
    type Input = T;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        let Some((gate, downstream)) = &mut self.open else { return };
        let is_shut = gate.is_shut();
        if is_shut {
            self.link.hang_up();
        }
        self.link.attach(&subscription);
        downstream.receive_subscription(AnySubscription::shared(self.link.clone()));
        if is_shut {
            self.complete(Completion::Finished);
        }
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        let Some((gate, downstream)) = &mut self.open else { return Demand::NONE };
        match gate.judge(input) {
            Verdict::Pass(output) => return downstream.receive(output),
            Verdict::Skip => return Demand::ONE,
            Verdict::Last(output) => {
                // First, so that the upstream stops even if this delivery blocks.
                self.link.hang_up();
                downstream.receive(output);
                self.complete(Completion::Finished);
            }
            Verdict::Stop(completion) => self.stop(completion),
        }
        Demand::NONE
    }

    fn receive_completion(mut self, completion: Completion<S::Failure>) {
        self.link.release();
        self.complete(completion);
    }
}
