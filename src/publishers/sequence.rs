use std::any::{Any, TypeId};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque, vec_deque};
use std::mem::ManuallyDrop;
use std::ops::{Range, RangeFrom, RangeInclusive};
use std::panic::AssertUnwindSafe;
use std::{fmt, option, vec};

use super::synchronous::synchronous_source;
use crate::primitives::TakeOnce;
use crate::protocol::watch::{Site, Tally};
use crate::protocol::{InPlace, Pull, Pulled};
use crate::{Completion, Never, Pacing, Publisher, Subscriber};

/// Publishes the items of an iterator. Made by `.publisher()`.
///
/// # Demand
///
/// It takes an item only when one is demanded, so the iterator may be endless. It finishes right
/// after the last item if `size_hint` tells that there is no other, and else at the next request.
/// That hint is checked with a call of `next`, and an item that disproves it waits for demand.
#[doc(alias = "from", alias = "from_iter", alias = "fromIterable")]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Sequence<I> {
    source: Items<I>,
    site: Site,
}

struct Items<I> {
    items: I,
    early: Slot,
}

/// Dropping an empty one is a test that the compiler can see through, and not a call.
struct Slot(ManuallyDrop<Option<Box<Early>>>);

impl Drop for Slot {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(early) = self.0.take() {
            early.discard();
        }
    }
}

/// An item that came when the `size_hint` said that none would.
///
/// Its type is hidden, so that a sequence is `Clone`, `Sync` and so on whenever its iterator is.
struct Early(AssertUnwindSafe<TakeOnce<Box<dyn Any + Send>>>);

impl Early {
    #[cold]
    #[expect(clippy::boxed_local, reason = "the box is freed here, outside the caller")]
    fn discard(self: Box<Self>) {}

    #[cold]
    fn new(item: impl Any + Send) -> Box<Self> {
        Box::new(Self(AssertUnwindSafe(TakeOnce::new(Box::new(item)))))
    }

    #[cold]
    #[expect(clippy::boxed_local, reason = "the box is freed here, outside the caller's loop")]
    fn into_item<T: Any>(self: Box<Self>) -> T {
        *self.0.take().and_then(|item| item.downcast().ok()).expect("it is the iterator's item")
    }
}

impl<I> Sequence<I> {
    #[inline]
    #[track_caller]
    fn new(items: I) -> Self {
        let source = Items { items, early: Slot(ManuallyDrop::new(None)) };
        Self { source, site: site!("Sequence", Source) }
    }
}

impl<I: Clone> Clone for Sequence<I> {
    /// Only a sequence that has been subscribed to has an early item, and nothing can clone that.
    fn clone(&self) -> Self {
        Self { site: self.site, ..Self::new(self.source.items.clone()) }
    }
}

impl<I: fmt::Debug> fmt::Debug for Sequence<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Sequence").field(&self.source.items).finish()
    }
}

/// Whether `I` is one of std's plain iterators, whose hints are right. It is worked out at compile
/// time, which spares their loops the look for an early item.
#[inline]
fn is_trusted<I: Iterator + 'static>() -> bool {
    let id = TypeId::of::<I>();
    id == TypeId::of::<Range<I::Item>>()
        || id == TypeId::of::<RangeInclusive<I::Item>>()
        || id == TypeId::of::<RangeFrom<I::Item>>()
        || id == TypeId::of::<vec::IntoIter<I::Item>>()
        || id == TypeId::of::<vec_deque::IntoIter<I::Item>>()
        || id == TypeId::of::<option::IntoIter<I::Item>>()
}

impl<I: Iterator<Item: Send + 'static> + Send + 'static> Publisher for Sequence<I> {
    type Output = I::Item;
    type Failure = Never;

    synchronous_source!(ALWAYS);
}

impl<I: Iterator<Item: Send + 'static> + Send + 'static> Pull for Items<I> {
    type Output = I::Item;
    type Failure = Never;

    const CALLS_BACK: bool = false;
    const MAY_SKIP: bool = false;

    #[inline]
    fn pull(&mut self) -> Pulled<I::Item, Never> {
        if !is_trusted::<I>()
            && self.early.0.is_some()
            && let Some(early) = self.early.0.take()
        {
            return Pulled::Value(early.into_item());
        }
        self.items.next().map_or(Pulled::Ended(Completion::Finished), Pulled::Value)
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<Never>> {
        if self.items.size_hint().1 != Some(0) {
            return None;
        }
        if is_trusted::<I>() {
            return Some(Completion::Finished);
        }
        if self.early.0.is_none() {
            *self.early.0 = self.items.next().map(Early::new);
        }
        self.early.0.is_none().then_some(Completion::Finished)
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        self.items.size_hint().1.is_some_and(|len| len <= steps)
    }
}

/// Publishes the value of an `Ok`, once it is demanded, or fails at once with an `Err`.
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ResultPublisher<T, E> {
    source: Ready<T, E>,
    site: Site,
}

impl<T: fmt::Debug, E: fmt::Debug> fmt::Debug for ResultPublisher<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ResultPublisher").field(&self.source.0).finish()
    }
}

impl<T: Send + 'static, E: Send + 'static> Publisher for ResultPublisher<T, E> {
    type Output = T;
    type Failure = E;

    synchronous_source!(SINGLE);
}

/// A value and a finish, a failure, or only a finish.
#[derive(Clone)]
pub(crate) struct Ready<T, E>(pub(crate) Option<Result<T, E>>);

impl<T: Send + 'static, E: Send + 'static> Publisher for Ready<T, E> {
    type Output = T;
    type Failure = E;

    const PACING: Pacing = Pacing::Waits;
    const IN_PLACE: InPlace = InPlace::SINGLE;

    fn site_of(_this: &Self) -> Option<Site> {
        Some(site!("last value", Source).nowhere())
    }

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        super::synchronous::subscribe(self, subscriber);
    }

    #[inline]
    fn into_pull(this: Self, tally: impl Tally) -> impl Pull<Output = T, Failure = E> {
        tally.count(this)
    }
}

impl<T: Send + 'static, E: Send + 'static> Pull for Ready<T, E> {
    type Output = T;
    type Failure = E;

    const IS_RESULT: bool = true;

    fn resume(self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        super::synchronous::subscribe(self, subscriber);
    }

    #[inline]
    fn pull(&mut self) -> Pulled<T, E> {
        match self.0.take() {
            Some(Ok(value)) => Pulled::Value(value),
            Some(Err(failure)) => Pulled::Ended(Completion::Failure(failure)),
            None => Pulled::Ended(Completion::Finished),
        }
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<E>> {
        match self.0.take_if(|result| result.is_err()) {
            Some(Err(failure)) => Some(Completion::Failure(failure)),
            _ => self.0.is_none().then_some(Completion::Finished),
        }
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        steps > 0
    }
}

/// Gives every [`Iterator`] a `publisher()`.
pub trait IteratorPublisher: Iterator + Sized {
    /// Publishes the items, lazily.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((0..).publisher().prefix(3).all_values().wait(), Ok(vec![0, 1, 2]));
    /// ```
    #[track_caller]
    fn publisher(self) -> Sequence<Self> {
        Sequence::new(self)
    }
}

impl<I: Iterator> IteratorPublisher for I {}

/// Gives the collections, [`Option`] and [`Result`] a `publisher()`.
pub trait IntoPublisher {
    /// The publisher it becomes.
    type Publisher;

    /// Publishes the contents. An `Err` is a failure, never an empty sequence.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!(vec![1, 2].publisher().all_values().wait(), Ok(vec![1, 2]));
    /// assert_eq!(Err::<u8, _>("gone").publisher().all_values().wait(), Err("gone"));
    /// ```
    #[track_caller]
    fn publisher(self) -> Self::Publisher;
}

impl<T, E> IntoPublisher for Result<T, E> {
    type Publisher = ResultPublisher<T, E>;

    #[track_caller]
    fn publisher(self) -> ResultPublisher<T, E> {
        ResultPublisher { source: Ready(Some(self)), site: site!("Result", Source) }
    }
}

macro_rules! publish_items {
    ($([$($generics:tt)*] $collection:ty;)+) => {$(
        impl<$($generics)*> IntoPublisher for $collection {
            type Publisher = Sequence<<Self as IntoIterator>::IntoIter>;

            #[track_caller]
            fn publisher(self) -> Self::Publisher {
                Sequence::new(self.into_iter())
            }
        }
    )+};
}

publish_items! {
    [T] Option<T>;
    [T, const N: usize] [T; N];
    [T] Vec<T>;
    [T] VecDeque<T>;
    [T] BTreeSet<T>;
    [T, H] HashSet<T, H>;
    [K, V] BTreeMap<K, V>;
    [K, V, H] HashMap<K, V, H>;
}
