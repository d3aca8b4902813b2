mod event_hooks;
mod handle_events;
mod inspect;
mod print;
mod report;

pub use event_hooks::EventHooks;
pub use handle_events::HandleEvents;
pub use inspect::Inspect;
pub use print::Print;

use std::fmt::Debug;

use crate::Publisher;

/// Operators that watch a pipeline without changing it.
pub trait DebugExt: Publisher + Sized {
    /// Shows each value to `look` on its way down.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (sender, seen) = std::sync::mpsc::channel();
    /// let odd = (1..=3).publisher().inspect(move |n| sender.send(*n).unwrap()).filter(|n| n % 2 == 1);
    /// assert_eq!(odd.all_values().wait(), Ok(vec![1, 3]));
    /// assert_eq!(seen.try_iter().collect::<Vec<_>>(), [1, 2, 3]);
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged.
    #[doc(alias("tap", "doOnNext"))]
    fn inspect<F>(self, look: F) -> Inspect<Self, F>
    where
        F: FnMut(&Self::Output) + Send + 'static,
    {
        Inspect::new(self, look)
    }

    /// Runs hooks as the subscription, requests, values, the completion and a cancel pass.
    ///
    /// `hooks` is called at once, with an empty [`EventHooks`], and sets those it wants.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (values, log) = std::sync::mpsc::channel();
    /// let cancels = values.clone();
    /// let words = ["one", "two"].publisher().handle_events(|hooks| {
    ///     hooks
    ///         .on_value(move |word| values.send(word.to_uppercase()).unwrap())
    ///         .on_cancel(move || cancels.send("cancelled".into()).unwrap())
    /// });
    /// assert_eq!(words.prefix(1).all_values().wait(), Ok(vec!["one"]));
    /// assert_eq!(log.try_iter().collect::<Vec<_>>(), ["ONE", "cancelled"]);
    /// ```
    ///
    /// A hook runs just before its event is passed on, and never overlaps itself. Requests and a
    /// cancel can come from any thread, so their hooks may run during another. Neither the
    /// completion hook nor the cancel hook runs for abandonment.
    ///
    /// # Demand
    ///
    /// Passed on unchanged, request for request.
    ///
    /// # Panics
    ///
    /// A panic in any hook cancels and releases the pipeline, then reaches the caller.
    #[doc(alias("handleEvents", "do", "doOnSubscribe", "doOnRequest", "doOnCancel", "doOnError"))]
    fn handle_events<H>(
        self,
        hooks: impl FnOnce(EventHooks<Self::Output, Self::Failure>) -> H,
    ) -> HandleEvents<Self, H>
    where
        HandleEvents<Self, H>: Publisher,
    {
        HandleEvents::new(self, hooks(EventHooks::none()))
    }

    /// Prints a line to standard output for every event, after `prefix` unless that is empty.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!([7].publisher().print("ids").all_values().wait(), Ok(vec![7]));
    /// ```
    ///
    /// ```text
    /// ids: receive subscription
    /// ids: request unlimited
    /// ids: receive value: (7)
    /// ids: receive finished
    /// ```
    ///
    /// The other last lines are `receive error: (..)`, `receive cancel` and `abandoned`.
    ///
    /// # Demand
    ///
    /// Passed on unchanged. Demand returned from `receive` is printed as a request.
    ///
    /// # Panics
    ///
    /// As [`println!`] does, if standard output cannot be written to.
    #[doc(alias("debug", "log"))]
    fn print(self, prefix: impl Into<String>) -> Print<Self>
    where
        Self::Output: Debug,
        Self::Failure: Debug,
    {
        Print::new(self, prefix.into())
    }
}

impl<P: Publisher> DebugExt for P {}
