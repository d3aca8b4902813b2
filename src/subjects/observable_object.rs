use std::marker::PhantomData;

use super::{PassthroughSubject, Published, SubjectPublisher};
use crate::{AnySubscription, Completion, Demand, Never, Publisher, Subscriber, Subscription};

/// One change signal for a struct of [`Published`] properties.
///
/// Keep it in the struct, and make the properties from it. The signal finishes once it and all of
/// them have been dropped.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::subjects::{ObservableObject, Published};
///
/// struct Player {
///     name: Published<&'static str>,
///     score: Published<u32>,
///     object: ObservableObject,
/// }
///
/// let object = ObservableObject::new();
/// let player = Player { name: object.published("guest"), score: object.published(0), object };
///
/// let redraws = player.object.changes().all_values();
/// player.name.set("host");
/// player.score.update(|score| *score += 10);
/// drop(player);
/// assert_eq!(redraws.wait(), Ok(vec![(), ()]));
/// ```
///
/// # Demand
///
/// A subscriber with no demand misses the signal.
///
/// # Differences from Combine
///
/// It is a field and not a protocol, and it signals after a change, so the new value can be read
/// from inside the callback.
#[derive(Clone, Debug, Default)]
pub struct ObservableObject {
    changes: PassthroughSubject<()>,
}

impl ObservableObject {
    /// An object with no properties yet.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// A new property that holds `value`, and whose changes this object signals.
    #[must_use]
    #[track_caller]
    pub fn published<T: Clone + Send + 'static>(&self, value: T) -> Published<T> {
        let property = Published::new(value);
        self.track(&property);
        property
    }

    /// Signals the changes of a property that was made elsewhere, for as long as that lives.
    pub fn track<T: Clone + Send + 'static>(&self, property: &Published<T>) {
        let tracker = Tracker { object: self.clone(), has_value: false, input: PhantomData };
        property.publisher().subscribe(tracker);
    }

    /// Signals a change to state that is not in a property.
    pub fn notify(&self) {
        self.changes.send(());
    }

    /// Sends `()` after each change.
    #[doc(alias = "objectWillChange", alias = "object_will_change")]
    #[track_caller]
    pub fn changes(&self) -> SubjectPublisher<()> {
        self.changes.publisher()
    }
}

/// Turns each value of a property, but the one it starts with, into a change of the object.
struct Tracker<T> {
    object: ObservableObject,
    has_value: bool,
    input: PhantomData<fn(T)>,
}

impl<T: 'static> Subscriber for Tracker<T> {
    type Input = T;
    type Failure = Never;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(Demand::UNLIMITED);
    }

    fn receive(&mut self, _input: T) -> Demand {
        if std::mem::replace(&mut self.has_value, true) {
            self.object.notify();
        }
        Demand::NONE
    }

    fn receive_completion(self, _completion: Completion<Never>) {}
}
