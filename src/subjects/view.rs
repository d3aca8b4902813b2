use std::sync::Arc;

use crate::primitives::fanout::Fanout;
use crate::protocol::watch::{Site, Unwired};
use crate::{AnyCancellable, Never, Pacing, Publisher, Subscriber};

/// A view of a subject that cannot send, and does not keep it from finishing.
#[doc(alias = "asObservable")]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SubjectPublisher<T, E = Never> {
    pub(super) fanout: Arc<Fanout<T, E>>,
    pub(super) site: Site,
}

debug_fields!(SubjectPublisher < T, E > {});

impl<T, E> Clone for SubjectPublisher<T, E> {
    fn clone(&self) -> Self {
        Self { fanout: self.fanout.clone(), site: self.site }
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Publisher for SubjectPublisher<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.fanout.subscribe(subscriber);
    }

    const RETURNS_HANDLE: bool = true;

    fn subscribe_for_handle<S: Subscriber<Input = T, Failure = E>>(
        this: Self,
        subscriber: S,
    ) -> AnyCancellable {
        this.fanout.subscribe_for_handle(subscriber)
    }

    fn watch_for_handle<S: Subscriber<Input = T, Failure = E>>(
        this: Self,
        subscriber: S,
        node: Unwired,
    ) -> AnyCancellable {
        this.fanout.watch_for_handle(subscriber, node)
    }
}
