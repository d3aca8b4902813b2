use std::marker::PhantomData;
use std::sync::Arc;

use crate::primitives::Link;
use crate::{AnyCancellable, AnySubscription, Completion, Demand, Publisher, Subscriber};

pub(super) fn subscribe<P: Publisher>(
    publisher: P,
    on_value: impl FnMut(P::Output) + Send + 'static,
    on_completion: impl FnOnce(Completion<P::Failure>) + Send + 'static,
) -> AnyCancellable {
    let link = Arc::new(Link::new(Demand::UNLIMITED));
    // Made first, so that a panic out of `subscribe` cancels whatever had started.
    let handle = AnyCancellable::shared(link.clone());
    publisher.subscribe(Sink { upstream: link, on_value, on_completion, signals: PhantomData });
    handle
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

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.upstream.attach(&subscription);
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
