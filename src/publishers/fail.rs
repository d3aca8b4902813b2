use std::marker::PhantomData;

use super::{Promise, Ready};
use crate::protocol::watch::{Site, Tally};
use crate::protocol::{InPlace, Pull};
use crate::{Pacing, Publisher, Subscriber};

/// Fails at once, with no demand.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::Fail;
///
/// assert_eq!(Fail::<u8, _>::new("offline").all_values().wait(), Err("offline"));
/// ```
#[doc(alias = "error", alias = "throw", alias = "throwError")]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Fail<T, E> {
    failure: E,
    output: PhantomData<fn() -> T>,
    site: Site,
}

impl<T, E> Fail<T, E> {
    /// A publisher that fails with `failure`.
    #[track_caller]
    pub const fn new(failure: E) -> Self {
        Self { failure, output: PhantomData, site: site!("Fail", Source) }
    }
}

impl<T, E: Clone> Clone for Fail<T, E> {
    fn clone(&self) -> Self {
        Self { failure: self.failure.clone(), ..*self }
    }
}

debug_fields!(Fail<T, E> { failure: E });

impl<T: Send + 'static, E: Send + 'static> Publisher for Fail<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        if let Some(promise) = Promise::launch(subscriber) {
            promise.fail(self.failure);
        }
    }

    const IN_PLACE: InPlace = InPlace::SINGLE;

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        tally.count(Ready(Some(Err(this.failure))))
    }
}
