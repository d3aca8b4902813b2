mod at_once;

pub use at_once::Retry;

use crate::Publisher;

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
    fn retry(self, retries: usize) -> Retry<Self>
    where
        Self: Clone,
    {
        Retry::new(self, retries)
    }
}

impl<P: Publisher> RetryExt for P {}
