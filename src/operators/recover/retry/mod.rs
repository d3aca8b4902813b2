mod at_once;
mod policy;
mod repeat;
mod retry_when;
mod retry_with;

pub use at_once::Retry;
pub use policy::RetryPolicy;
pub use repeat::{Repeat, RepeatWhile};
pub use retry_when::RetryWhen;
pub use retry_with::RetryWith;

use crate::protocol::Scheduler;
use crate::{FailsWith, Publisher, Resubscribable};

/// Operators that subscribe again, after a failure or after a finish.
///
/// Each subscription is to a fresh clone of the publisher, closures included, so state that must
/// last from one to the next goes in an `Arc`. A [`Future::new`](crate::publishers::Future::new)
/// runs once however often it is subscribed to: to do the work again, use
/// [`Future::lazy`](crate::publishers::Future::lazy).
///
/// Any number of subscriptions runs in constant stack. Abandonment is passed on, never retried:
/// put [`fail_if_abandoned`](super::RecoverExt::fail_if_abandoned) first to retry it.
pub trait RetryExt: Publisher + Sized {
    /// Subscribes again after a failure, up to `retries` times, then passes the last failure on.
    ///
    /// ```text
    /// attempt 1  -1-x
    /// attempt 2     -1-2-|
    /// result     -1--1-2-|
    /// ```
    ///
    /// ```
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicU32, Ordering};
    /// use penstock::prelude::*;
    /// use penstock::publishers::Future;
    ///
    /// let calls = Arc::new(AtomicU32::new(0));
    /// let flaky = Future::lazy(move |promise| match calls.fetch_add(1, Ordering::Relaxed) {
    ///     0 | 1 => promise.fail("busy"),
    ///     _ => promise.succeed("page"),
    /// });
    /// assert_eq!(flaky.retry(2).all_values().wait(), Ok(vec!["page"]));
    /// ```
    ///
    /// Each attempt gets a fresh clone of every closure upstream, so state that must last goes in
    /// an `Arc`.
    ///
    /// # Demand
    ///
    /// Each attempt is asked for what the earlier ones left: request 5, take one value from each,
    /// and they are asked for 5, 4, 3, 2. Values from a failed attempt have already been delivered.
    #[track_caller]
    fn retry(self, retries: usize) -> Retry<Self>
    where
        Self: Resubscribable,
    {
        Retry::new(self, retries)
    }

    /// Subscribes again after each failure that `policy` accepts, once its delay has passed.
    ///
    /// ```text
    /// attempts  -x  -x    -1-|
    /// delays     [--][----]
    /// result    -----------1-|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::operators::RetryPolicy;
    /// use penstock::prelude::*;
    /// use penstock::publishers::Fail;
    /// use penstock::testing::TestScheduler;
    ///
    /// let clock = TestScheduler::new();
    /// let policy = RetryPolicy::new(3).backoff(Duration::from_secs(1), 2.0);
    /// let result = Fail::<u8, _>::new("busy").retry_with(policy, clock.clone()).all_values();
    ///
    /// clock.run();
    /// assert_eq!(clock.now(), Duration::from_secs(1 + 2 + 4));
    /// assert_eq!(result.wait(), Err("busy"));
    /// ```
    ///
    /// The first attempt starts at once. The scheduler only keeps the time: to choose where an
    /// attempt runs, put `subscribe_on` first. Values do not reset the count or the backoff:
    /// [`reset_after`](RetryPolicy::reset_after) does. Each attempt gets a fresh clone of every
    /// closure upstream.
    ///
    /// # Demand
    ///
    /// As for [`retry`](Self::retry). What is requested during a delay goes to the next attempt.
    #[doc(alias("retryBackoff", "retryWithBackoff"))]
    #[track_caller]
    fn retry_with<F, C>(
        self,
        policy: RetryPolicy<Self::Failure, F>,
        scheduler: C,
    ) -> RetryWith<Self, RetryPolicy<Self::Failure, F>, C>
    where
        Self: Resubscribable,
        F: FnMut(&Self::Failure) -> bool + Send + 'static,
        C: Scheduler,
    {
        RetryWith::new(self, policy, scheduler)
    }

    /// Subscribes again after a failure, when the publisher that `trigger` makes of it sends a
    /// value.
    ///
    /// `trigger` gets the failure and the number of failures so far, from 1. If its publisher
    /// finishes with no value, the failure is passed on. If it fails, that failure is.
    ///
    /// ```text
    /// attempts  -x   -x
    /// triggers   ---o ---|
    /// result    ---------x
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestPublisher;
    ///
    /// let request = TestPublisher::new();
    /// let back_online = PassthroughSubject::<(), &str>::new();
    /// let online = back_online.publisher();
    /// let page = request.clone().retry_when(move |_failure, _count| online.clone()).first_value();
    ///
    /// request.fail("offline");
    /// assert_eq!(request.subscription_count(), 1);
    /// back_online.send(());
    /// request.send("page");
    /// assert_eq!(page.wait(), Ok(Some("page")));
    /// ```
    ///
    /// Each attempt gets a fresh clone of every closure upstream. `trigger` itself is not cloned,
    /// and keeps its state. Rx hands its closure one stream of all the failures instead.
    ///
    /// # Demand
    ///
    /// As for [`retry`](Self::retry). A trigger is asked for everything, whatever the subscriber's
    /// demand, and cancelled at its first value.
    #[doc(alias = "retryWhen")]
    #[track_caller]
    fn retry_when<Q, F>(self, trigger: F) -> RetryWhen<Self, F>
    where
        Self: Resubscribable,
        F: FnMut(&Self::Failure, usize) -> Q + Send + 'static,
        Q: FailsWith<Self::Failure>,
    {
        RetryWhen::new(self, trigger)
    }

    /// Runs this publisher `times` times in all, each after the last has finished.
    ///
    /// ```text
    /// self       -1-2-|
    /// repeat(2)  -1-2--1-2-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!([1, 2].publisher().repeat(2).all_values().wait(), Ok(vec![1, 2, 1, 2]));
    /// ```
    ///
    /// `repeat(0)` finishes at once, and a failure ends it. Each run gets a fresh clone of every
    /// closure upstream.
    ///
    /// # Demand
    ///
    /// Each run is asked for what the earlier ones left. It is subscribed to as soon as the one
    /// before has finished, even if that is nothing.
    #[doc(alias = "cycle")]
    #[track_caller]
    fn repeat(self, times: usize) -> Repeat<Self>
    where
        Self: Resubscribable,
    {
        Repeat::new(self, times)
    }

    /// Runs this publisher once, then again for as long as `again` returns `true` at its finish.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Just;
    ///
    /// let mut answers = [true, true, false].into_iter();
    /// let polls = Just::new("poll").repeat_while(move || answers.next() == Some(true));
    /// assert_eq!(polls.all_values().wait(), Ok(vec!["poll"; 3]));
    /// ```
    ///
    /// Each run gets a fresh clone of every closure upstream. `again` itself is not cloned, and
    /// keeps its state. To stop on a value, follow `repeat_while(|| true)` with `prefix_while` or
    /// `first_where`.
    ///
    /// # Demand
    ///
    /// As for [`repeat`](Self::repeat).
    #[doc(alias("doWhile", "repeatUntil", "repeatWhen"))]
    #[track_caller]
    fn repeat_while<F>(self, again: F) -> RepeatWhile<Self, F>
    where
        Self: Resubscribable,
        F: FnMut() -> bool + Send + 'static,
    {
        RepeatWhile::new(self, again)
    }
}

impl<P: Publisher> RetryExt for P {}
