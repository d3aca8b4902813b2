use std::marker::PhantomData;
use std::sync::Arc;

use crate::primitives::Link;
use crate::primitives::unwind::shielded;
use crate::protocol::Pull;
use crate::protocol::watch::Uncounted;
use crate::{
    AnyCancellable, AnySubscription, Completion, Demand, Publisher, Subscriber, Subscription,
};

/// With no completion to hold back after a cancel, the subscriber needs no line of its own.
#[inline]
pub(super) fn for_each<P: Publisher>(
    publisher: P,
    on_value: impl FnMut(P::Output) + Send + 'static,
) -> AnyCancellable {
    if_const!(
        P::RETURNS_HANDLE,
        P::subscribe_for_handle(publisher, ForEach { on_value, signals: PhantomData }),
        subscribe(publisher, on_value, drop)
    )
}

#[inline]
pub(super) fn subscribe<P: Publisher>(
    publisher: P,
    on_value: impl FnMut(P::Output) + Send + 'static,
    on_completion: impl FnOnce(Completion<P::Failure>) + Send + 'static,
) -> AnyCancellable {
    if const { P::MAY_BE_IN_PLACE } && P::in_place(&publisher).is_possible() {
        let run =
            || compiled_if!(P::MAY_BE_IN_PLACE, run_in_place(publisher, on_value, on_completion));
        shielded(|shield| shield.attempt(run));
        return AnyCancellable::spent();
    }
    let link = Arc::new(Link::new(Demand::UNLIMITED));
    // Made first, so that a panic out of `subscribe` cancels whatever had started.
    let handle = AnyCancellable::shared(link.clone());
    publisher.subscribe(Sink { upstream: link, on_value, on_completion, signals: PhantomData });
    handle
}

/// The fast path. A synchronous publisher runs to its end before anyone has the handle, so nothing
/// can cancel it, and it needs no subscription.
// By value, so that the compiler keeps the source in registers.
#[inline]
fn run_in_place<P: Publisher>(
    publisher: P,
    mut on_value: impl FnMut(P::Output),
    on_completion: impl FnOnce(Completion<P::Failure>),
) {
    let mut source = P::into_pull(publisher, Uncounted);
    let end = source.read(|value| {
        value.map(&mut on_value);
        true
    });
    drop((source, on_value));
    end.map(on_completion);
}

struct ForEach<T, E, F> {
    on_value: F,
    signals: PhantomData<fn(T, E)>,
}

impl<T: 'static, E: 'static, F: FnMut(T) + Send + 'static> Subscriber for ForEach<T, E, F> {
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(Demand::UNLIMITED);
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        (self.on_value)(input);
        Demand::NONE
    }

    fn receive_completion(self, _completion: Completion<E>) {}
}

struct Sink<T, E, F, C> {
    upstream: Arc<Link>,
    on_value: F,
    on_completion: C,
    signals: PhantomData<fn(T, E)>,
}

impl<T: 'static, E: 'static, F, C> Subscriber for Sink<T, E, F, C>
where
    F: FnMut(T) + Send + 'static,
    C: FnOnce(Completion<E>) + Send + 'static,
{
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.upstream.attach(&subscription);
    }

    /// It is the end of its pipeline, so nothing follows its cancel.
    fn owns_nothing(_this: &Self) -> bool {
        true
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        (self.on_value)(input);
        Demand::NONE
    }

    fn receive_completion(self, completion: Completion<E>) {
        self.upstream.release();
        drop(self.on_value);
        if !self.upstream.is_cancelled() {
            (self.on_completion)(completion);
        }
    }
}
