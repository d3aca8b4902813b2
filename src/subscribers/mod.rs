//! Where a pipeline ends.
//!
//! Each of these subscribes at once, and returns a handle that cancels when it is dropped.
//!
//! | To | Use | Asks for |
//! |---|---|---|
//! | Run a closure for each value | [`sink`](SubscribeExt::sink) | Everything |
//! | See the failure or the finish | [`sink_with_completion`](SubscribeExt::sink_with_completion), [`sink_completion`](SubscribeExt::sink_completion) | Everything |
//! | Run a closure that is not `Send` | [`RunLoop::sink`](crate::schedulers::RunLoop::sink) | Everything |
//! | Wait for, or await, the first value | [`first_value`](SubscribeExt::first_value) | One value |
//! | Do so for the last, or for all | [`last_value`](SubscribeExt::last_value), [`all_values`](SubscribeExt::all_values) | Everything |
//! | Write to a field or a subject | [`assign`](AssignExt::assign), [`assign_weak`](AssignExt::assign_weak), [`assign_to`](AssignExt::assign_to) | Everything |
//! | Read a `Stream` or an `Iterator` | [`values`](BridgeExt::values) | Its prefetch |
//! | Fill a crossbeam channel | [`send_to`](BridgeExt::send_to) | What fits, if the upstream can wait |
//!
//! To control demand yourself, implement [`Subscriber`](crate::Subscriber) and pass it to
//! [`Publisher::subscribe`].

mod assign;
mod bridge;
mod eventual;
mod lost;
pub(crate) mod mailbox;
mod run_loop;
pub(crate) mod send_to;
mod sink;
mod values;

pub use assign::AssignExt;
pub use bridge::BridgeExt;
pub use eventual::Eventual;
pub use values::{BlockingIter, Values};

use crate::operators::ReduceExt;
use crate::{AnyCancellable, CannotFail, Completion, Publisher, SendClosure};

/// The methods that subscribe, and so start a pipeline.
pub trait SubscribeExt: Publisher + Sized {
    /// Calls `on_value` with every value, until the handle is dropped.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (sender, seen) = std::sync::mpsc::channel();
    /// let _handle = (1..=3).publisher().sink(move |n| sender.send(n).unwrap());
    /// assert_eq!(Vec::from_iter(seen), [1, 2, 3]);
    /// ```
    ///
    /// It is only for a publisher that cannot fail, so no failure is ignored by accident. Otherwise
    /// use [`sink_with_completion`](Self::sink_with_completion), or handle the failure first.
    ///
    /// ```compile_fail,E0277
    /// use penstock::prelude::*;
    ///
    /// let _handle = Err::<u8, &str>("ignored").publisher().sink(|_| {});
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything.
    #[doc(alias = "subscribe", alias = "for_each")]
    fn sink<F>(self, on_value: F) -> AnyCancellable
    where
        Self: CannotFail,
        F: FnMut(Self::Output) + SendClosure + 'static,
    {
        sink::for_each(self, on_value)
    }

    /// Calls `on_value` with every value and `on_completion` at the end, until the handle is
    /// dropped.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (sender, ended) = std::sync::mpsc::channel();
    /// let _handle = Err::<u8, _>("offline")
    ///     .publisher()
    ///     .sink_with_completion(|_| {}, move |end| sender.send(end).unwrap());
    /// assert_eq!(ended.recv(), Ok(Completion::Failure("offline")));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything.
    #[doc(alias = "receiveCompletion")]
    fn sink_with_completion<F, C>(self, on_value: F, on_completion: C) -> AnyCancellable
    where
        F: FnMut(Self::Output) + SendClosure + 'static,
        C: FnOnce(Completion<Self::Failure>) + SendClosure + 'static,
    {
        sink::subscribe(self, on_value, on_completion)
    }

    /// Drops the values and calls `on_completion` at the end, unless the handle is dropped first.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (sender, ended) = std::sync::mpsc::channel();
    /// let _handle = (1..=3).publisher().sink_completion(move |end| sender.send(end).unwrap());
    /// assert_eq!(ended.recv(), Ok(Completion::Finished));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything.
    fn sink_completion<C>(self, on_completion: C) -> AnyCancellable
    where
        C: FnOnce(Completion<Self::Failure>) + SendClosure + 'static,
    {
        sink::subscribe(self, drop, on_completion)
    }

    /// Subscribes now, and yields every value once the publisher has finished.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..=3).publisher().all_values().wait(), Ok(vec![1, 2, 3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds it.
    #[doc(alias = "toList", alias = "toArray", alias = "toBlocking")]
    fn all_values(self) -> Eventual<Vec<Self::Output>, Self::Failure> {
        Eventual::first_of(self.collect(), Option::unwrap_or_default)
    }

    /// Subscribes now, yields the first value, or `None` if there is none, and cancels.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..).publisher().first_value().wait(), Ok(Some(1)));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for one value.
    #[doc(alias = "blockFirst", alias = "firstValueFrom")]
    fn first_value(self) -> Eventual<Option<Self::Output>, Self::Failure> {
        Eventual::first_of(self, |first| first)
    }

    /// Subscribes now, and yields the last value, or `None` if there is none.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..=3).publisher().last_value().wait(), Ok(Some(3)));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the newest value.
    #[doc(alias = "blockLast", alias = "lastValueFrom")]
    fn last_value(self) -> Eventual<Option<Self::Output>, Self::Failure> {
        Eventual::first_of(self.last(), |last| last)
    }
}

impl<P: Publisher> SubscribeExt for P {}
