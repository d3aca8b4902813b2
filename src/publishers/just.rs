use std::fmt;

use super::synchronous::synchronous_source;
use crate::protocol::watch::Site;
use crate::protocol::{Pull, Pulled};
use crate::{Completion, Never, Publisher, Subscriber};

/// Sends one value, once it is demanded, and finishes.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::Just;
///
/// assert_eq!(Just::new(7).all_values().wait(), Ok(vec![7]));
/// ```
#[doc(alias = "of", alias = "once")]
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Just<T> {
    source: One<T>,
    site: Site,
}

#[derive(Clone)]
struct One<T>(Option<T>);

impl<T: fmt::Debug> fmt::Debug for Just<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Just").field(&self.source.0).finish()
    }
}

impl<T> Just<T> {
    /// A publisher of `value`.
    #[inline]
    #[track_caller]
    pub const fn new(value: T) -> Self {
        Self { source: One(Some(value)), site: site!("Just", Source) }
    }
}

impl<T: Send + 'static> Publisher for Just<T> {
    type Output = T;
    type Failure = Never;

    synchronous_source!(SINGLE);
}

impl<T: Send + 'static> Pull for One<T> {
    type Output = T;
    type Failure = Never;

    const CALLS_BACK: bool = false;
    const IS_RESULT: bool = true;

    #[inline]
    fn pull(&mut self) -> Pulled<T, Never> {
        self.0.take().map_or(Pulled::Ended(Completion::Finished), Pulled::Value)
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<Never>> {
        self.0.is_none().then_some(Completion::Finished)
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        steps > 0
    }

    fn resume(self, subscriber: impl Subscriber<Input = T, Failure = Never>) {
        super::synchronous::subscribe(self, subscriber);
    }
}
