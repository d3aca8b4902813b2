//! Shows an observer what passes in both directions, and changes none of it.
//!
//! A stage would not do: it merges requests, and hears of a cancel only once the delivery in
//! progress has returned. Here each probe runs on the thread that made the call, just before the
//! call is passed on. The probes are separate values because they may run at the same time.

use std::marker::PhantomData;
use std::sync::Arc;

use super::serializer::{Posted, Serializer, Turn};
use super::unwind::{Shield, shielded};
use super::{Link, TakeOnce};
use crate::protocol::watch::Trail;
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Hint, Publisher, Subscriber, Subscription,
};

/// How a subscription ended. Of those that race, one is reported.
pub(crate) enum Ending<'a, E> {
    Completed(&'a Completion<E>),
    Cancelled,
    Abandoned,
}

/// What to call for each event. No probe overlaps itself.
pub(crate) struct Probes<B, R, V, L> {
    pub(crate) subscribed: B,
    /// Also called for the demand that `receive` returns.
    pub(crate) requested: R,
    pub(crate) value: V,
    pub(crate) ended: L,
}

impl<B, R, V, L> Probes<B, R, V, L> {
    /// Subscribes `downstream` to `upstream`, with the probes between them.
    pub(crate) fn tap<P, S>(self, upstream: P, downstream: S)
    where
        P: Publisher,
        S: Subscriber<Input = P::Output, Failure = P::Failure>,
        B: FnOnce() + Send + 'static,
        R: FnMut(Demand) + Send + 'static,
        V: FnMut(&P::Output) + Send + 'static,
        L: FnOnce(Ending<P::Failure>) + Send + 'static,
    {
        let wire = Wire {
            link: Link::new(Demand::NONE),
            requested: Serializer::new(Some(self.requested)),
            ended: TakeOnce::new(self.ended),
            failure: PhantomData,
        };
        Trail::of(&downstream).to(upstream).subscribe(Tap {
            subscribed: Some(self.subscribed),
            value: self.value,
            wire: Owned(Arc::new(wire)),
            downstream,
            input: PhantomData,
        });
    }
}

struct Tap<T, E, B, R: FnMut(Demand), V, L: FnOnce(Ending<E>), S> {
    subscribed: Option<B>,
    value: V,
    wire: Owned<E, R, L>,
    /// Last, so that an abandoned subscriber finds the probes released.
    downstream: S,
    input: PhantomData<fn(T)>,
}

impl<T: 'static, E: 'static, B, R, V, L, S> Subscriber for Tap<T, E, B, R, V, L, S>
where
    B: FnOnce() + Send + 'static,
    R: FnMut(Demand) + Send + 'static,
    V: FnMut(&T) + Send + 'static,
    L: FnOnce(Ending<E>) + Send + 'static,
    S: Subscriber<Input = T, Failure = E>,
{
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.wire.0.link.attach(&subscription);
        if let Some(subscribed) = self.subscribed.take() {
            self.wire.0.run(subscribed);
            self.downstream.receive_subscription(AnySubscription::shared(self.wire.0.clone()));
        }
    }

    fn receive(&mut self, input: T) -> Demand {
        if self.wire.0.requested.is_closed() {
            return Demand::NONE;
        }
        self.wire.0.run(|| (self.value)(&input));
        // The probe may have cancelled.
        if self.wire.0.requested.is_closed() {
            return Demand::NONE;
        }
        let demand = self.downstream.receive(input);
        self.wire.0.report(demand);
        demand
    }

    fn receive_completion(self, completion: Completion<E>) {
        drop(self.value);
        if shielded(|shield| self.wire.0.close(Ending::Completed(&completion), shield)) {
            self.downstream.receive_completion(completion);
        }
    }
}

/// The subscription that the downstream holds.
struct Wire<E, R, L> {
    link: Link,
    /// Closed at the end.
    requested: Serializer<Option<R>, Demand>,
    /// Whoever takes this ends the subscription.
    ended: TakeOnce<L>,
    failure: PhantomData<fn(E)>,
}

impl<E, R: FnMut(Demand), L: FnOnce(Ending<E>)> Wire<E, R, L> {
    fn run(&self, probe: impl FnOnce()) {
        shielded(|shield| {
            if shield.attempt(probe).is_none() {
                self.abandon(shield);
            }
        });
    }

    /// After a probe's panic. The upstream answers by dropping the tap, and the downstream with it.
    #[cold]
    fn abandon(&self, shield: &mut Shield) {
        self.close(Ending::Abandoned, shield);
        shield.clean_up(|| _ = self.link.hang_up());
    }

    fn report(&self, demand: Demand) {
        if !demand.is_none()
            && let Posted::Mine(turn, demand) = self.requested.post(demand)
        {
            shielded(|shield| self.serve(turn, Some(demand), shield));
        }
    }

    /// Reports `first` and whatever others queue meanwhile, or drops the probe after the end.
    fn serve(&self, mut turn: Turn<Option<R>, Demand>, first: Option<Demand>, shield: &mut Shield) {
        let mut step = |slot: &mut Option<R>, demand: Option<Demand>| {
            if let (Some(probe), Some(demand)) = (slot.as_mut(), demand)
                && shield.attempt(|| probe(demand)).is_none()
            {
                self.abandon(shield);
            }
            if self.requested.is_closed() {
                shield.attempt(|| drop(slot.take()));
            }
        };
        turn.with(|slot| step(slot, first));
        turn.finish(step);
    }

    /// Reports `ending` and releases the probes. Returns whether this was the first end.
    fn close(&self, ending: Ending<E>, shield: &mut Shield) -> bool {
        let Some(ended) = self.ended.take() else { return false };
        self.requested.close();
        shield.attempt(|| ended(ending));
        if let Some(turn) = self.requested.nudge() {
            self.serve(turn, None, shield);
        }
        true
    }
}

impl<E, R: FnMut(Demand), L: FnOnce(Ending<E>)> Cancellable for Wire<E, R, L> {
    fn cancel(&self) {
        shielded(|shield| {
            self.close(Ending::Cancelled, shield);
            shield.attempt(|| self.link.cancel());
        });
    }
}

impl<E: 'static, R, L> Subscription for Wire<E, R, L>
where
    R: FnMut(Demand) + Send + 'static,
    L: FnOnce(Ending<E>) + Send + 'static,
{
    fn request(&self, demand: Demand) {
        self.report(demand);
        self.link.request(demand);
    }

    fn hint(&self, hint: Hint) {
        self.link.hint(hint);
    }

    fn relays_to(&self) -> Option<AnySubscription> {
        self.link.relays_to()
    }
}

/// The tap's hold on the wire, which empties it: the downstream may keep its own for ever (rule 7).
struct Owned<E, R: FnMut(Demand), L: FnOnce(Ending<E>)>(Arc<Wire<E, R, L>>);

impl<E, R: FnMut(Demand), L: FnOnce(Ending<E>)> Drop for Owned<E, R, L> {
    fn drop(&mut self) {
        self.0.link.release();
        shielded(|shield| self.0.close(Ending::Abandoned, shield));
    }
}
