mod breakpoint;
mod diagnose;
mod event_hooks;
mod handle_events;
mod inspect;
mod monitor;
mod print;
mod report;
#[cfg(feature = "tracing")]
mod trace;

pub use breakpoint::{Breakpoint, BreakpointOnError};
pub use diagnose::Diagnosed;
pub use event_hooks::EventHooks;
pub use handle_events::HandleEvents;
pub use inspect::Inspect;
pub use monitor::{Monitor, Monitored};
pub use print::Print;
#[cfg(feature = "tracing")]
pub use trace::Trace;

use std::fmt::Debug;

use crate::Publisher;
use crate::diagnosis::Diagnosis;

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
    /// completion hook nor the cancel hook runs for abandonment: see
    /// [`finally`](super::RecoverExt::finally).
    ///
    /// # Demand
    ///
    /// Passed on unchanged, request for request.
    ///
    /// # Panics
    ///
    /// A panic in any hook cancels and releases the pipeline, then reaches the caller.
    #[doc(alias("handleEvents", "do", "doOnSubscribe", "doOnRequest", "doOnCancel", "doOnError"))]
    #[track_caller]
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
    #[track_caller]
    fn print(self, prefix: impl Into<String>) -> Print<Self>
    where
        Self::Output: Debug,
        Self::Failure: Debug,
    {
        Print::new(self, prefix.into())
    }

    /// Emits a [`tracing`] event for everything that passes. It needs the feature `tracing`.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!([7].publisher().trace("ids").all_values().wait(), Ok(vec![7]));
    /// ```
    ///
    /// Each event has the target `penstock` and the field `name`.
    ///
    /// | Level | Message | Other field |
    /// |---|---|---|
    /// | `TRACE` | `requested` | `demand` |
    /// | `TRACE` | `value` | `value` |
    /// | `DEBUG` | `subscribed`, `finished`, `cancelled` | |
    /// | `DEBUG` | `failed` | `failure` |
    /// | `WARN` | `abandoned` | |
    ///
    /// # Demand
    ///
    /// Passed on unchanged. Demand returned from `receive` is reported as a request.
    #[cfg(feature = "tracing")]
    #[doc(alias("log", "instrument"))]
    #[track_caller]
    fn trace(self, name: impl Into<String>) -> Trace<Self>
    where
        Self::Output: Debug,
        Self::Failure: Debug,
    {
        Trace::new(self, name.into())
    }

    /// Returns this publisher and a [`Monitor`] of the demand and values that pass this point.
    ///
    /// It answers "why is nothing arriving?":
    ///
    /// | The monitor shows | So |
    /// |---|---|
    /// | no subscriber | it has ended, its handle was dropped, or it was never subscribed to |
    /// | nothing outstanding | the downstream is not asking |
    /// | some outstanding | the upstream is not sending |
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestSubscriber;
    ///
    /// let (numbers, monitor) = (0..).publisher().monitor();
    /// let _subscriber = TestSubscriber::attach(numbers, Demand::max(3));
    /// assert_eq!(monitor.requested(), Demand::max(3));
    /// assert_eq!(monitor.delivered(), 3);
    /// assert_eq!(monitor.outstanding(), Demand::NONE);
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged.
    #[doc(alias = "metrics")]
    #[track_caller]
    fn monitor(self) -> (Monitored<Self>, Monitor) {
        Monitored::new(self)
    }

    /// Explains everything upstream: why nothing arrives, and where the values went.
    ///
    /// The [`Diagnosis`] takes snapshots, from any thread, during the run or after it.
    /// [When nothing arrives](crate::manual::diagnosis) shows how to read them.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Empty;
    ///
    /// let jobs = PassthroughSubject::<u32>::new();
    /// let results = jobs.publisher().flat_map_max(Demand::max(2), |_| Empty::<u32>::never());
    /// let (results, diagnosis) = results.diagnose();
    /// let _listening = results.sink(drop);
    /// (0..5).for_each(|job| jobs.send(job));
    ///
    /// let snapshot = diagnosis.snapshot();
    /// assert_eq!(snapshot.dropped(), 3);
    /// assert!(snapshot.stall().unwrap().to_string().starts_with("`flat_map_max` at "));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged.
    #[doc(alias("explain", "stall", "checkpoint", "debug"))]
    #[track_caller]
    fn diagnose(self) -> (Diagnosed<Self>, Diagnosis) {
        Diagnosed::new(self)
    }

    /// Gives a debugger a place to stop at each value that `predicate` accepts.
    ///
    /// There, it calls a function named `penstock_breakpoint`, which writes where this was called
    /// to standard error. Set a breakpoint on that function, and the value is one frame up:
    ///
    /// ```text
    /// (gdb) break penstock::operators::debug::breakpoint::penstock_breakpoint
    /// ```
    ///
    /// gdb needs the whole path, and full debug information, as cargo's `dev` profile has by default.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let readings = [3, -1, 4].publisher().breakpoint(|reading| *reading < 0);
    /// assert_eq!(readings.all_values().wait(), Ok(vec![3, -1, 4]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged.
    ///
    /// # Differences from Combine
    ///
    /// Combine raises `SIGTRAP`, which ends a process that has no debugger. Here the pipeline goes
    /// on. Only values are tested: to stop at a subscription or a finish, set a breakpoint in a hook
    /// of [`handle_events`](Self::handle_events).
    #[track_caller]
    fn breakpoint<F>(self, predicate: F) -> Breakpoint<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        Breakpoint::new(self, predicate)
    }

    /// Gives a debugger a place to stop at a failure, as [`breakpoint`](Self::breakpoint) does at a
    /// value.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Fail;
    ///
    /// let page = Fail::<u8, _>::new("offline").breakpoint_on_error();
    /// assert_eq!(page.all_values().wait(), Err("offline"));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged.
    ///
    /// # Differences from Combine
    ///
    /// With no debugger, the failure is passed on and the process lives.
    #[doc(alias = "breakpointOnError")]
    #[track_caller]
    fn breakpoint_on_error(self) -> BreakpointOnError<Self> {
        BreakpointOnError::new(self)
    }
}

impl<P: Publisher> DebugExt for P {}
