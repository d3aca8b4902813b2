use std::ops::Deref;
use std::sync::Arc;

use super::SubscribeExt;
use crate::operators::{FilterExt, TransformExt};
use crate::subjects::Subject;
use crate::{AnyCancellable, CannotFail, Publisher, Subscriber};

/// The methods that end a pipeline by writing its values somewhere.
///
/// Like `sink`, they are only for a publisher that cannot fail.
pub trait AssignExt: Publisher + Sized {
    /// Calls `setter` with what `target` points to and each value, until the handle is dropped.
    ///
    /// It keeps `target` until then, or until the publisher ends. A target that stores the handle
    /// would keep itself alive: use [`assign_weak`](Self::assign_weak) there.
    ///
    /// ```
    /// use std::sync::{Arc, Mutex};
    /// use penstock::prelude::*;
    ///
    /// let label = Arc::new(Mutex::new(""));
    /// let states = ["loading", "done"].publisher();
    /// let _handle = states.assign(label.clone(), |label, text| *label.lock().unwrap() = text);
    /// assert_eq!(*label.lock().unwrap(), "done");
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything.
    #[doc(alias = "bind")]
    fn assign<P, F>(self, target: P, mut setter: F) -> AnyCancellable
    where
        Self: CannotFail,
        P: Deref + Send + 'static,
        F: FnMut(&P::Target, Self::Output) + Send + 'static,
    {
        self.sink(move |value| setter(&target, value))
    }

    /// Like [`assign`](Self::assign), without keeping `target` alive. The first value that finds
    /// it gone cancels the subscription.
    ///
    /// ```
    /// use std::sync::{Arc, Mutex};
    /// use penstock::prelude::*;
    ///
    /// let (levels, meter) = (PassthroughSubject::<u8>::new(), Arc::new(Mutex::new(0)));
    /// let _handle = levels.publisher().assign_weak(&meter, |meter, n| *meter.lock().unwrap() = n);
    /// levels.send(7);
    /// assert_eq!(*meter.lock().unwrap(), 7);
    ///
    /// drop(meter);
    /// levels.send(8);
    /// assert_eq!(levels.subscriber_count(), 0);
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything.
    #[doc(alias = "weakAssign")]
    fn assign_weak<O, F>(self, target: &Arc<O>, mut setter: F) -> AnyCancellable
    where
        Self: CannotFail,
        O: ?Sized + Send + Sync + 'static,
        F: FnMut(&O, Self::Output) + Send + 'static,
    {
        let target = Arc::downgrade(target);
        self.map(move |value| target.upgrade().map(|target| setter(&target, value)))
            .prefix_while(Option::is_some)
            .sink(drop)
    }

    /// Sends each value into a subject or a [`Published`](crate::subjects::Published) property,
    /// until the handle is dropped. The finish is not passed on.
    ///
    /// Until then, or until the publisher ends, it holds a sending handle.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let total = CurrentValueSubject::<u32>::new(0);
    /// let _handle = (1..=3).publisher().assign_to(&total);
    /// assert_eq!(total.value(), 3);
    ///
    /// total.send(4);
    /// assert_eq!(total.value(), 4);
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything.
    ///
    /// # Differences from Combine
    ///
    /// It returns a handle, where `assign(to:)` ties the subscription to the property.
    #[doc(alias = "bindTo")]
    fn assign_to<S>(self, subject: S) -> AnyCancellable
    where
        Self: CannotFail,
        Self::Output: Clone,
        S: Subject<Value = Self::Output>,
    {
        let mut sender = S::inlet(&subject).0;
        // Not left until the return, where a panic in its destructor would leak the handle.
        drop(subject);
        // As a subscriber, it keeps the panic of one of its own subscribers from ending the rest.
        self.sink(move |value| {
            sender.receive(value);
        })
    }
}

impl<P: Publisher> AssignExt for P {}
