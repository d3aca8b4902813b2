//! The core of the operators that follow their upstream with at most one other publisher.

use super::{Continuation, Route};
use crate::Publisher;
use crate::protocol::End;
use crate::publishers::Ready;

/// Decides what follows an upstream that sends `T` and fails with `E`.
pub(crate) trait Sequel<T, E>: Send + 'static {
    type Publisher: Publisher<Output = T>;

    /// Whether the operator has that publisher from the start, and so counts it in its `in_place`.
    const IS_MADE_BEFOREHAND: bool = false;

    /// Runs once the upstream has been released. `has_sent` says whether it sent any value.
    fn follow(self, end: End<E>, has_sent: bool) -> Next<Self::Publisher>;
}

/// A publisher to go on with, or else the end.
pub(crate) type Next<Q> = Result<Q, End<<Q as Publisher>::Failure>>;

/// Drops `unused` first: Rust leaks a return value if a local's destructor panics after it is made.
#[inline]
pub(crate) fn end_without<Q, E>(unused: impl Sized, end: End<E>) -> Result<Q, End<E>> {
    drop(unused);
    Err(end)
}

/// The publisher of a sequel that only ever ends.
pub(crate) type NoSequel<T, E> = Ready<T, E>;

pub(super) struct Once<K> {
    pub(super) sequel: K,
    /// Whether values were sent before the relay took over.
    pub(super) has_sent: bool,
}

impl<T, E, K: Sequel<T, E>> Route<T, E> for Once<K> {
    type Failure = <K::Publisher as Publisher>::Failure;

    fn hand_over(self, end: End<E>, next: impl Continuation<T, E, Self>) {
        match self.sequel.follow(end, self.has_sent || next.has_relayed()) {
            Ok(second) => next.run_last(second),
            Err(end) => next.end(end),
        }
    }
}

/// Implements the items of `Publisher` for a struct with the fields `upstream: P` and `site`, given
/// its `InPlace` at most, what runs first, and its sequel. A type after that is the sequel's publisher,
/// if a closure makes it.
macro_rules! sequel_operator {
    ($most:ident; |$this:ident| $first:expr, $sequel:expr $(; $later:ty)?) => {
        located!();
        inherit_pacing!(upstream: P $(; $later)?);
        inherit_in_place!($most; upstream: P $(; $later)?);

        #[inline]
        fn starts_in_place(this: &Self) -> $crate::protocol::InPlace {
            match Self::in_place(this) {
                whole if whole.is_possible() => whole,
                _ => $crate::protocol::InPlace::ALWAYS.and(P::in_place(&this.upstream)),
            }
        }

        fn subscribe<S>(self, subscriber: S)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            return_if_diagnosed!(self, subscriber: S);
            let $this = self;
            $crate::publishers::relay::subscribe_with($first, $sequel, subscriber);
        }

        #[inline]
        fn into_pull(
            $this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl $crate::protocol::Pull<Output = Self::Output, Failure = Self::Failure> {
            $crate::publishers::relay::pull_with($first, $sequel, tally)
        }
    };
}
pub(crate) use sequel_operator;
