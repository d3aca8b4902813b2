//! The upstream that a scenario drives, with its failure type hidden.

use std::sync::Arc;

use crate::Pacing;
use crate::protocol::{BoxSubscriber, End};
use crate::testing::publisher::Urgency;
use crate::testing::{Call, TestPublisher, TestScheduler};

/// Builds the pipeline under test and subscribes to it.
pub(super) type Build<'a, E> =
    dyn FnMut(TestPublisher<i32, E>, TestScheduler, BoxSubscriber<(), ()>) + 'a;

/// How the upstream comes by its values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Supply {
    /// A source is being checked, so there is no upstream.
    Absent,
    /// They are sent one by one, after subscribing.
    Pushed(Pacing),
    /// They are all there from the start, and are sent from inside `subscribe` and `request`.
    Ready,
}

/// What the upstream does, if left to itself: it sends `1..=values`, then ends or stays silent.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) values: i32,
    pub(super) end: Option<End<()>>,
}

/// Later subscriptions get nothing, which stops an operator that would resubscribe for ever.
pub(super) const SERVED_SUBSCRIPTIONS: usize = 6;

/// Sending and ending apply to every open subscription.
pub(super) trait Upstream {
    /// Builds the pipeline on this upstream and subscribes to it.
    fn connect(&mut self, plan: Plan, scheduler: TestScheduler, subscriber: BoxSubscriber<(), ()>);
    fn send(&self, value: i32);
    fn send_beyond_demand(&self, value: i32);
    fn end(&self, end: End<()>);
    fn can_fail(&self) -> bool;
    /// Whether a subscription has yet to be told to end.
    fn is_open(&self) -> bool;
    fn is_subscribed(&self) -> bool;
    /// Whether the pipeline still holds the publisher it was built on, or a clone of it.
    fn is_held(&self) -> bool;
    fn history(&self) -> Vec<Call>;
}

pub(super) struct Driven<'a, 'b, E> {
    publisher: TestPublisher<i32, E>,
    supply: Supply,
    failure: Option<E>,
    build: &'a mut Build<'b, E>,
    /// Shared with the handle given to the pipeline, and with no other.
    token: Arc<()>,
}

impl<'a, 'b, E: Copy + Send + 'static> Driven<'a, 'b, E> {
    pub(super) fn new(supply: Supply, failure: Option<E>, build: &'a mut Build<'b, E>) -> Self {
        let pacing = if let Supply::Pushed(pacing) = supply { pacing } else { Pacing::Waits };
        let publisher = TestPublisher::with_pacing(pacing);
        Self { publisher, supply, failure, build, token: Arc::new(()) }
    }

    fn typed(&self, end: End<()>) -> End<E> {
        end.map_failure(|()| self.failure.expect("scenarios fail only an upstream that can"))
    }
}

impl<E: Copy + Send + Sync + 'static> Upstream for Driven<'_, '_, E> {
    fn connect(&mut self, plan: Plan, scheduler: TestScheduler, subscriber: BoxSubscriber<(), ()>) {
        let ready = self.supply == Supply::Ready;
        let end = plan.end.map(|end| self.typed(end));
        let token = Arc::clone(&self.token);
        let upstream = self.publisher.scripted(move |index, feed| {
            let _held = &token;
            if ready && index < SERVED_SUBSCRIPTIONS {
                (1..=plan.values).for_each(|value| feed.push(value, Urgency::Waits));
                if let Some(end) = end {
                    feed.end(end);
                }
            }
        });
        (self.build)(upstream, scheduler, subscriber);
    }

    fn send(&self, value: i32) {
        self.publisher.open_subscriptions().iter().for_each(|open| open.send(value));
    }

    fn send_beyond_demand(&self, value: i32) {
        self.publisher.open_subscriptions().iter().for_each(|open| open.send_beyond_demand(value));
    }

    fn end(&self, end: End<()>) {
        for open in self.publisher.open_subscriptions() {
            match self.typed(end) {
                End::Finished => open.finish(),
                End::Failure(failure) => open.fail(failure),
                End::Abandoned => open.abandon(),
            }
        }
    }

    fn can_fail(&self) -> bool {
        self.failure.is_some()
    }

    fn is_open(&self) -> bool {
        !self.publisher.open_subscriptions().is_empty()
    }

    fn is_subscribed(&self) -> bool {
        self.publisher.subscriber_count() > 0
    }

    fn is_held(&self) -> bool {
        Arc::strong_count(&self.token) > 1
    }

    fn history(&self) -> Vec<Call> {
        self.publisher.history()
    }
}
