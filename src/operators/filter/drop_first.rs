use std::mem;

use crate::operators::step::{Step, StepPull};
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally, Trail};
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Publisher, Subscriber, Subscription,
};

/// The publisher of [`drop_first`](super::FilterExt::drop_first).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct DropFirst<P> {
    upstream: P,
    step: Skip,
    site: Site,
}

impl<P> DropFirst<P> {
    #[track_caller]
    pub(super) fn new(upstream: P, count: usize) -> Self {
        Self { upstream, step: Skip(count), site: site!("drop_first", Thins) }
    }
}

impl<P: Publisher> Publisher for DropFirst<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        return_if_diagnosed!(self, subscriber: S);
        let trail = Trail::of(&subscriber);
        let dropping = Dropping { left: self.step.0, is_subscribed: false, downstream: subscriber };
        trail.subscribe(self.upstream, dropping);
    }

    // A subscription reads what it drops with no demand.
    inherit_in_place!(TO_THE_END; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let source = pull_of!(tally, this.upstream);
        tally.count(StepPull { source, step: this.step })
    }
}

#[derive(Clone, Debug)]
struct Skip(usize);

impl<T, E> Step<T, E> for Skip {
    type Output = T;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        let Some(left) = self.0.checked_sub(1) else { return Some(value) };
        self.0 = left;
        None
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

/// Asks up front for the values that it drops, where a step would ask for each as it came. A
/// subject then spends its first values on them, and not the first ones that were demanded.
struct Dropping<S> {
    left: usize,
    is_subscribed: bool,
    downstream: S,
}

impl<S: Subscriber> Subscriber for Dropping<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        if mem::replace(&mut self.is_subscribed, true) {
            return subscription.cancel();
        }
        subscription.request(Demand::max(self.left));
        self.downstream.receive_subscription(subscription);
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        if self.left == 0 {
            return self.downstream.receive(input);
        }
        self.left -= 1;
        Demand::NONE
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.downstream.receive_completion(completion);
    }
}
