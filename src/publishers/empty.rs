use std::fmt;
use std::marker::PhantomData;

use super::Ready;
use crate::primitives::oneshot::{self, Resolver};
use crate::protocol::watch::{Site, Tally};
use crate::protocol::{End, InPlace, Pull};
use crate::{Never, Pacing, Publisher, Subscriber};

/// Sends no value. It finishes at once, with no demand, or stays silent until it is cancelled.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::Empty;
///
/// assert_eq!(Empty::<u8, Never>::new().all_values().wait(), Ok(vec![]));
/// ```
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Empty<T, E = Never> {
    finishes: bool,
    signals: PhantomData<fn() -> (T, E)>,
    site: Site,
}

impl<T, E> Empty<T, E> {
    /// A publisher that finishes at once.
    #[track_caller]
    pub const fn new() -> Self {
        Self { finishes: true, signals: PhantomData, site: site!("Empty", Source) }
    }

    /// A publisher that never completes.
    #[doc(alias = "completeImmediately", alias = "pending")]
    #[track_caller]
    pub const fn never() -> Self {
        Self { finishes: false, signals: PhantomData, site: site!("Empty::never", Source) }
    }
}

impl<T, E> Default for Empty<T, E> {
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

impl<T, E> Clone for Empty<T, E> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<T, E> fmt::Debug for Empty<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Empty").field("finishes", &self.finishes).finish()
    }
}

impl<T: Send + 'static, E: Send + 'static> Publisher for Empty<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        // Unresolved, it keeps the subscriber for as long as the subscription can be cancelled.
        if let Some(resolver) = oneshot::launch(subscriber)
            && self.finishes
        {
            resolver.end(End::Finished);
        }
    }

    const MAY_BE_IN_PLACE: bool = true;

    #[inline]
    fn in_place(this: &Self) -> InPlace {
        if this.finishes { InPlace::SINGLE } else { InPlace::NO }
    }

    #[inline]
    fn into_pull(
        _this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        tally.count(Ready(None))
    }
}
