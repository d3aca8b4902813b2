mod assert_no_failure;
mod catch;
mod delay_failure;
mod fail_if;
mod finally;
mod replace_empty;
mod replace_error;
mod retry;
mod then;

pub use assert_no_failure::AssertNoFailure;
pub use catch::{Catch, TryCatch};
pub use delay_failure::{DelayFailure, FailureDelayed};
pub use fail_if::{FailIfAbandoned, FailIfEmpty};
pub use finally::Finally;
pub use replace_empty::ReplaceEmpty;
pub use replace_error::ReplaceError;
pub use retry::*;
pub use then::Then;

use std::fmt::Debug;

use crate::{FailsWith, Publisher};

/// Operators that act on how a publisher ends. To subscribe to it again, see [`RetryExt`].
pub trait RecoverExt: Publisher + Sized {
    /// Goes on after a failure with the publisher that `handler` makes of it.
    ///
    /// ```text
    /// self      -1-2-x
    /// fallback       -9-|
    /// result    -1-2--9-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::{Fail, Just};
    ///
    /// let page = Fail::new("offline").catch(|reason| Just::new(format!("cached ({reason})")));
    /// assert_eq!(page.all_values().wait(), Ok(vec!["cached (offline)".to_string()]));
    /// ```
    ///
    /// The fallback may have another failure type. The failed publisher is over for good: to keep a
    /// stream of requests alive, catch inside `flat_map`, on each request.
    ///
    /// # Demand
    ///
    /// Passed on unchanged. The fallback is asked for what is left.
    #[doc(alias("catchError", "onErrorResume", "onErrorResumeNext", "or_else"))]
    #[track_caller]
    fn catch<Q, F>(self, handler: F) -> Catch<Self, F>
    where
        F: FnOnce(Self::Failure) -> Q + Send + 'static,
        Q: Publisher<Output = Self::Output>,
    {
        Catch::new(self, handler)
    }

    /// Like [`catch`](Self::catch), but `handler` may return an `Err`, which fails the stream.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::{Fail, Just};
    ///
    /// let fetch = |status: u16| {
    ///     Fail::new(status).try_catch(|status| match status {
    ///         404 => Ok(Just::new("default").set_failure_type()),
    ///         other => Err(other),
    ///     })
    /// };
    /// assert_eq!(fetch(404).all_values().wait(), Ok(vec!["default"]));
    /// assert_eq!(fetch(500).all_values().wait(), Err(500));
    /// ```
    ///
    /// # Demand
    ///
    /// As for [`catch`](Self::catch).
    ///
    /// # Differences from Combine
    ///
    /// The failure is not erased: the `Err` has the fallback's failure type.
    #[doc(alias = "tryCatch")]
    #[track_caller]
    fn try_catch<Q, E, F>(self, handler: F) -> TryCatch<Self, F>
    where
        F: FnOnce(Self::Failure) -> Result<Q, E> + Send + 'static,
        Q: Publisher<Output = Self::Output, Failure = E>,
    {
        TryCatch::new(self, handler)
    }

    /// Sends `substitute` in place of a failure, and finishes.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let count = "many".parse::<u32>().publisher().replace_error(0);
    /// assert_eq!(count.all_values().wait(), Ok(vec![0]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged. The substitute waits for demand.
    #[doc(alias("replaceError", "onErrorReturn", "catchAndReturn"))]
    #[track_caller]
    fn replace_error(self, substitute: Self::Output) -> ReplaceError<Self, Self::Output> {
        ReplaceError::new(self, substitute)
    }

    /// Sends `substitute` if this publisher finishes with no value.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let large = [1, 2].publisher().filter(|n| *n > 9).replace_empty(0);
    /// assert_eq!(large.all_values().wait(), Ok(vec![0]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged. The substitute waits for demand.
    ///
    /// # Differences from Combine
    ///
    /// Combine asks the upstream for everything, whatever the subscriber asked for.
    #[doc(alias("replaceEmpty", "defaultIfEmpty", "ifEmpty"))]
    #[track_caller]
    fn replace_empty(self, substitute: Self::Output) -> ReplaceEmpty<Self, Self::Output> {
        ReplaceEmpty::new(self, substitute)
    }

    /// Fails with what `failure` returns if this publisher finishes with no value.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Empty;
    ///
    /// let user = Empty::<u32, _>::new().fail_if_empty(|| "no such user");
    /// assert_eq!(user.all_values().wait(), Err("no such user"));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged. The failure needs none.
    #[doc(alias = "throwIfEmpty")]
    #[track_caller]
    fn fail_if_empty<F>(self, failure: F) -> FailIfEmpty<Self, F>
    where
        F: FnOnce() -> Self::Failure + Send + 'static,
    {
        FailIfEmpty::new(self, failure)
    }

    /// Fails with what `failure` returns if the work upstream is lost: to a panic, or to a promise
    /// or emitter that was dropped unresolved.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Future;
    ///
    /// let forgetful = Future::<u32, _>::lazy(|promise| drop(promise));
    /// let reply = forgetful.fail_if_abandoned(|| "never called back");
    /// assert_eq!(reply.all_values().wait(), Err("never called back"));
    /// ```
    ///
    /// This does not stop a panic, which still reaches the caller that was delivering. A cancel is
    /// not abandonment.
    ///
    /// # Demand
    ///
    /// Passed on unchanged. The failure needs none.
    #[track_caller]
    fn fail_if_abandoned<F>(self, failure: F) -> FailIfAbandoned<Self, F>
    where
        F: FnOnce() -> Self::Failure + Send + 'static,
    {
        FailIfAbandoned::new(self, failure)
    }

    /// Drops this publisher's values, awaits its finish, and goes on with `next`, of any output
    /// type.
    ///
    /// ```text
    /// self    -1-2-|
    /// next         -a-|
    /// result  ------a-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Just;
    ///
    /// let upload = [50, 100].publisher().then(Just::new("done"));
    /// assert_eq!(upload.all_values().wait(), Ok(vec!["done"]));
    /// ```
    ///
    /// # Demand
    ///
    /// This publisher is asked for everything, at once. `next` is subscribed to only after the
    /// finish, and gets all of the subscriber's demand.
    #[doc(alias("andThen", "thenMany"))]
    #[track_caller]
    fn then<Q: FailsWith<Self::Failure>>(self, next: Q) -> Then<Self, Q> {
        Then::new(self, next)
    }

    /// Declares that this publisher will not fail, and panics if it does.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (sender, ports) = std::sync::mpsc::channel();
    /// let port = "8080".parse::<u16>().publisher().assert_no_failure();
    /// let _sink = port.sink(move |port| sender.send(port).unwrap());
    /// assert_eq!(ports.try_recv(), Ok(8080));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged.
    ///
    /// # Panics
    ///
    /// On the thread that delivers a failure, showing it and where this was called.
    ///
    /// # Differences from Combine
    ///
    /// Combine ends the process. A panic ends only this subscription, whose subscriber is abandoned.
    #[doc(alias("assertNoFailure", "unwrap"))]
    #[track_caller]
    fn assert_no_failure(self) -> AssertNoFailure<Self>
    where
        Self::Failure: Debug,
    {
        AssertNoFailure::new(self)
    }

    /// Runs `action` exactly once for each subscription: on completion, cancel or abandonment.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Empty;
    ///
    /// let (sender, spinner) = std::sync::mpsc::channel();
    /// let load = Empty::<u8, Never>::never().finally(move || sender.send("hidden").unwrap());
    /// let loading = load.sink(|_| {});
    /// assert!(spinner.try_recv().is_err());
    /// loading.cancel();
    /// assert_eq!(spinner.try_recv(), Ok("hidden"));
    /// ```
    ///
    /// It runs before the completion is delivered, so whoever sees that finds it done. It never
    /// overlaps a value: after a cancel during a delivery, it runs when that delivery has returned.
    /// It does not wait for an upstream that is blocked, so it may be what unblocks it. It does not
    /// run for a publisher that is never subscribed to.
    ///
    /// # Demand
    ///
    /// Passed on unchanged.
    #[doc(alias("finalize", "doFinally", "onDispose", "ensure"))]
    #[track_caller]
    fn finally<F: FnOnce() + Send + 'static>(self, action: F) -> Finally<Self, F> {
        Finally::new(self, action)
    }

    /// Holds a failure back until the operators that `pipeline` adds have finished their work.
    ///
    /// Inside the closure, this publisher delivers all that it had accepted, and then finishes where
    /// it would have failed. So batches are flushed and running jobs end, whichever operators are
    /// there. The failure is sent in place of that pipeline's finish. A failure of the pipeline's
    /// own wins, and lost work is passed on at once.
    ///
    /// ```text
    /// self                             -1-2-----3-x
    /// collect_count(2)                 ---[1,2]---x
    /// the same, inside delay_failure   ---[1,2]---[3]x
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::{Signal::*, TestSubscriber};
    ///
    /// let lines = [Ok("a"), Ok("b"), Err("disk")].into_iter().try_publisher();
    /// let batches = lines.delay_failure(|lines| lines.collect_count(500));
    /// let writer = TestSubscriber::attach(batches, Demand::UNLIMITED);
    /// assert_eq!(writer.history(), [Subscribed, Value(vec!["a", "b"]), Failure("disk")]);
    /// ```
    ///
    /// `pipeline` is called for each subscription. If what it returns is erased, its
    /// [pacing](crate::Pacing) is `Unknown` to the operators that follow.
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and only the failure is held. Like a finish, it waits for the values
    /// before it to be demanded.
    #[doc(alias = "delayError", alias = "onErrorComplete", alias = "drain")]
    #[track_caller]
    fn delay_failure<Q, F>(self, pipeline: F) -> DelayFailure<Self, F>
    where
        F: FnOnce(FailureDelayed<Self>) -> Q + Send + 'static,
        Q: FailsWith<Self::Failure>,
    {
        DelayFailure { upstream: self, pipeline, site: site!("delay_failure", Queues) }
    }
}

impl<P: Publisher> RecoverExt for P {}
