use std::fmt;

use super::{CurrentValueSubject, Inlet, Subject, SubjectPublisher};
use crate::Never;

/// A property that publishes its value.
///
/// It is a [`CurrentValueSubject`] that cannot fail, and that ends only when it is dropped. Its
/// clones are handles to the same property.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::subjects::Published;
///
/// let title = Published::new("Untitled");
/// let titles = title.publisher().all_values();
/// title.set("Notes");
/// assert_eq!(title.get(), "Notes");
///
/// drop(title);
/// assert_eq!(titles.wait(), Ok(vec!["Untitled", "Notes"]));
/// ```
///
/// # Demand
///
/// A subscriber starts with the current value. Values that meet no demand collapse to the newest.
///
/// # Differences from Combine
///
/// It publishes after the change, not before, so a subscriber never reads an older value from the
/// property than the one it was sent.
#[doc(alias = "Property", alias = "Variable")]
pub struct Published<T> {
    subject: CurrentValueSubject<T>,
}

impl<T: Clone + Send + 'static> Published<T> {
    /// A property that holds `value`.
    #[must_use]
    #[track_caller]
    pub fn new(value: T) -> Self {
        Self { subject: CurrentValueSubject::new(value) }
    }

    /// A clone of the value.
    #[doc(alias = "value", alias = "wrappedValue")]
    #[must_use]
    pub fn get(&self) -> T {
        self.subject.value()
    }

    /// Replaces the value and publishes it, even if it equals the old one.
    pub fn set(&self, value: T) {
        self.subject.send(value);
    }

    /// Changes the value and publishes the result, as [`CurrentValueSubject::update`] does.
    ///
    /// # Panics
    ///
    /// If `change` reads, sets or subscribes to this property.
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        self.subject.update(change)
    }

    /// The current value, then each new one. It does not keep the property from finishing.
    #[doc(alias = "projectedValue")]
    #[track_caller]
    pub fn publisher(&self) -> SubjectPublisher<T> {
        self.subject.publisher()
    }
}

impl<T: Clone + Send + 'static> Subject for Published<T> {
    type Value = T;
    type Error = Never;

    fn inlet(this: &Self) -> Inlet<T, Never> {
        Subject::inlet(&this.subject)
    }
}

impl<T> Clone for Published<T> {
    fn clone(&self) -> Self {
        Self { subject: self.subject.clone() }
    }
}

impl<T: Default + Clone + Send + 'static> Default for Published<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: fmt::Debug + Clone + Send + 'static> fmt::Debug for Published<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Published").field(&self.get()).finish()
    }
}
