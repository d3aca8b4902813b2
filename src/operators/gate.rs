//! The core of the operators that take each value as it comes, and may end the stream early.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::primitives::CappedLink;
use crate::primitives::closing::{self, PendingRelease};
use crate::protocol::watch::Watch;
use crate::protocol::{FINITE, Origin, Pull, Pulled};
use crate::{AnySubscription, Cancellable, Completion, Demand, Pacing, Publisher, Subscriber};

/// What an operator makes of a value of type `T`, in a stream that fails with `E`.
pub(crate) trait Gate<T, E> {
    type Output;

    /// Whether the stream finishes before its next value.
    ///
    /// A gate that is pulled must say so after [`Verdict::Last`]: nothing else remembers it.
    fn is_shut(&self) -> bool {
        false
    }

    /// The most values that it can take before it ends.
    fn capacity(&self) -> Demand {
        Demand::UNLIMITED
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

/// The subscriber to give `upstream`.
pub(crate) fn gated<P, K, S>(
    upstream: &P,
    gate: K,
    subscriber: S,
) -> impl Subscriber<Input = P::Output, Failure = P::Failure> + use<P, K, S>
where
    P: Publisher,
    K: Gate<P::Output, P::Failure, Output = S::Input> + Send + 'static,
    S: Subscriber<Failure = P::Failure>,
{
    // Only a source that waits keeps what it is not asked for.
    let cap = if upstream.pacing() == Pacing::Waits { gate.capacity() } else { Demand::UNLIMITED };
    let (open, line) = (Some((gate, subscriber)), Arc::new(CappedLink::new(cap)));
    Gated { open, line, is_subscribed: false, input: PhantomData }
}

struct Gated<T, K, S> {
    open: Option<(K, S)>,
    /// Stands between the two ends so that an early end is not sent after a cancel.
    line: Arc<CappedLink>,
    is_subscribed: bool,
    input: PhantomData<fn(T)>,
}

impl<T, K, S: Subscriber<Failure: 'static>> Gated<T, K, S> {
    /// Completes once the upstream has been released (rule 16).
    fn complete(&mut self, upstream: PendingRelease, completion: Completion<S::Failure>) {
        let Some((gate, downstream)) = self.open.take() else { return };
        drop(gate);
        let line = self.line.clone();
        upstream.then(move || {
            if !line.link.is_cancelled() {
                downstream.receive_completion(completion);
            }
        });
    }
}

impl<T: 'static, K, S> Subscriber for Gated<T, K, S>
where
    K: Gate<T, S::Failure, Output = S::Input> + Send + 'static,
    S: Subscriber<Failure: 'static>,
{
    type Input = T;
    type Failure = S::Failure;

    const IS_FOREIGN: bool = false;
    const MAY_BE_WATCHED: bool = S::MAY_BE_WATCHED;

    fn watch_of(this: &Self) -> Option<&Watch> {
        this.open.as_ref().and_then(|(_, downstream)| S::watch_of(downstream))
    }

    #[cfg(feature = "tracing")]
    fn operator_of(this: &Self) -> Option<crate::protocol::watch::Site> {
        this.open.as_ref().and_then(|(_, downstream)| S::operator_of(downstream))
    }

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        let Some((gate, downstream)) = self.open.as_mut().filter(|_| !self.is_subscribed) else {
            return subscription.cancel();
        };
        self.is_subscribed = true;
        let is_shut = gate.is_shut();
        let cancelled = closing::cancel(&self.line.link, || {
            if is_shut {
                _ = self.line.link.hang_up();
            }
            self.line.link.attach(&subscription);
        });
        downstream.receive_subscription(AnySubscription::shared(self.line.clone()));
        if is_shut {
            self.complete(cancelled, Completion::Finished);
        }
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        let Some((gate, downstream)) = &mut self.open else { return Demand::NONE };
        match gate.judge(input) {
            Verdict::Pass(output) => return self.line.admit(downstream.receive(output)),
            Verdict::Skip => return self.line.admit(Demand::ONE),
            Verdict::Last(output) => {
                // First, so that the upstream stops even if this delivery blocks.
                let cancelled = self.line.link.hang_up();
                downstream.receive(output);
                self.complete(cancelled, Completion::Finished);
            }
            Verdict::Stop(completion) => self.complete(self.line.link.hang_up(), completion),
        }
        Demand::NONE
    }

    fn receive_completion(mut self, completion: Completion<S::Failure>) {
        self.line.link.release();
        self.complete(PendingRelease::NOTHING, completion);
    }
}

/// Applies a gate to what is pulled from a source.
pub(crate) struct GatePull<V, K> {
    pub(crate) source: V,
    pub(crate) gate: K,
}

impl<V: Pull, K> Pull for GatePull<V, K>
where
    K: Gate<V::Output, V::Failure, Output: Send + 'static> + Send + 'static,
{
    type Output = K::Output;
    type Failure = V::Failure;

    #[inline]
    fn pull(&mut self) -> Pulled<K::Output, V::Failure> {
        if self.gate.is_shut() {
            return Pulled::Ended(Completion::Finished);
        }
        match self.source.pull() {
            Pulled::Value(value) => match self.gate.judge(value) {
                Verdict::Pass(output) | Verdict::Last(output) => Pulled::Value(output),
                Verdict::Skip => Pulled::Skipped,
                Verdict::Stop(completion) => Pulled::Ended(completion),
            },
            Pulled::Skipped => Pulled::Skipped,
            Pulled::Ended(completion) => Pulled::Ended(completion),
        }
    }

    #[inline]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<K::Output>) -> bool,
    ) -> Option<Completion<V::Failure>> {
        if self.gate.is_shut() {
            return Some(Completion::Finished);
        }
        let mut own_end = None;
        let end = self.source.read(
            #[inline(always)]
            |value| {
                let goes_on = each(match value.map(|value| self.gate.judge(value)) {
                    Some(Verdict::Pass(output) | Verdict::Last(output)) => Some(output),
                    Some(Verdict::Skip) | None => None,
                    Some(Verdict::Stop(completion)) => {
                        own_end = Some(completion);
                        return false;
                    }
                });
                if goes_on && self.gate.is_shut() {
                    own_end = Some(Completion::Finished);
                    return false;
                }
                goes_on
            },
        );
        end.or(own_end)
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<V::Failure>> {
        if self.gate.is_shut() { Some(Completion::Finished) } else { self.source.known_end() }
    }

    fn origin(&self) -> Origin {
        // An endless source that skips may never use the capacity up.
        let is_cut_off = !V::MAY_SKIP && self.gate.capacity().count() <= FINITE;
        if is_cut_off { Origin::Finite } else { self.source.origin() }
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        self.source.ends_within(steps)
    }
}

/// Implements the items of `Publisher` for a struct with the fields `upstream: P`, `gate` and `site`.
macro_rules! gate_operator {
    ($upstream:ty) => {
        inherit_pacing!(upstream: $upstream);

        fn subscribe<S>(self, subscriber: S)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            return_if_diagnosed!(self, subscriber: S);
            let gated = $crate::operators::gate::gated(&self.upstream, self.gate, subscriber);
            self.upstream.subscribe(gated);
        }

        located!();

        fn subscribe_watched<S>(this: Self, subscriber: S, parent: &$crate::protocol::watch::Watch)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            let [own, node] = parent.add_input(this.site);
            let gated = $crate::operators::gate::gated(&this.upstream, this.gate, own.probe(subscriber));
            let gated = $crate::protocol::BoxSubscriber::new(gated);
            <$upstream>::subscribe_watched(this.upstream, gated, &node);
        }

        inherit_in_place!(SINGLE; upstream: $upstream);

        #[inline]
        fn into_pull(
            this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl $crate::protocol::Pull<Output = Self::Output, Failure = Self::Failure> {
            let source = pull_of!(tally, this.upstream);
            tally.count($crate::operators::gate::GatePull { source, gate: this.gate })
        }
    };
}
pub(crate) use gate_operator;
