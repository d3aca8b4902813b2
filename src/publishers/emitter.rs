use std::sync::Arc;

use crate::machine::EventSender;
use crate::primitives::Producer;
use crate::protocol::End;
use crate::{Completion, Never};

/// Sends to the subscriber of a [`create`](super::create()), from any thread or callback.
///
/// The first completion counts, and whatever follows it or a cancel is dropped. Dropping the last
/// clone with no completion *abandons* the subscriber, which `fail_if_abandoned` can turn into a
/// failure.
///
/// A call may run the subscriber and the teardown, so make none while holding a lock they take.
#[doc(alias = "Continuation", alias = "FluxSink")]
#[must_use = "dropping the last emitter abandons its subscriber"]
pub struct Emitter<T, E = Never>(Arc<Shared<T, E>>);

debug_fields!(Emitter < T, E > {});

struct Shared<T, E> {
    sender: EventSender<Event<T, E>>,
    producer: Arc<Producer>,
}

pub(super) enum Event<T, E> {
    Value(T),
    /// A last value, which is never dropped, and the finish.
    Result(T),
    End(End<E>),
    /// The closure that starts the producer has returned.
    Started,
}

impl<T, E> Emitter<T, E> {
    pub(super) fn new(sender: EventSender<Event<T, E>>, producer: Arc<Producer>) -> Self {
        Self(Arc::new(Shared { sender, producer }))
    }

    /// Sends `value`. If there is no demand, the [`Overflow`](super::Overflow) policy applies.
    #[doc(alias = "onNext", alias = "yield")]
    pub fn send(&self, value: T) {
        self.0.producer.note_send();
        self.0.sender.send(Event::Value(value));
    }

    /// Finishes, once the held values are delivered.
    pub fn finish(&self) {
        self.end(End::Finished);
    }

    /// Sends a last value, which no overflow policy drops, and finishes.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::{Emitter, Overflow, create};
    /// use penstock::testing::TestSubscriber;
    ///
    /// let upload = create(Overflow::DropOldest(1), |emitter: Emitter<&str>| {
    ///     emitter.send("10%");
    ///     emitter.send("90%");
    ///     emitter.finish_with("done");
    ///     || {}
    /// });
    /// let late = TestSubscriber::attach(upload, Demand::NONE);
    /// late.request(Demand::UNLIMITED);
    /// assert_eq!(late.values(), ["90%", "done"]);
    /// ```
    pub fn finish_with(&self, result: T) {
        self.0.sender.send(Event::Result(result));
    }

    /// Fails, with no need of demand.
    pub fn fail(&self, failure: E) {
        self.end(End::Failure(failure));
    }

    /// Calls [`finish_with`](Self::finish_with) or [`fail`](Self::fail), as `result` says.
    pub fn resolve(&self, result: Result<T, E>) {
        match result {
            Ok(value) => self.finish_with(value),
            Err(failure) => self.fail(failure),
        }
    }

    /// Finishes or fails, as `completion` says.
    pub fn send_completion(&self, completion: Completion<E>) {
        self.end(completion.into());
    }

    /// Whether the subscription has been cancelled or has ended, so that nothing more is wanted.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        self.0.producer.teardown.is_cancelled()
    }

    pub(super) fn note_started(&self) {
        self.0.sender.send(Event::Started);
    }

    pub(super) fn end(&self, end: End<E>) {
        self.0.sender.send(Event::End(end));
    }
}

impl<T, E> Clone for Emitter<T, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T, E> Drop for Shared<T, E> {
    /// A stage that has had a completion ignores this.
    fn drop(&mut self) {
        self.sender.send(Event::End(End::Abandoned));
    }
}
