use super::{Completion, InPlace, Origin, Pacing, Publisher, Pull, Pulled, Split, Subscriber};
use crate::protocol::watch::{Site, Tally, Watch};

/// One of two publishers with the same output and failure: a branch that allocates nothing.
///
/// ```
/// use penstock::Either;
/// use penstock::prelude::*;
/// use penstock::publishers::Just;
///
/// let values = [0, 2].publisher().flat_map(|n| match n {
///     0 => Either::Left(Just::new(-1)),
///     n => Either::Right((0..n).publisher()),
/// });
/// assert_eq!(values.all_values().wait(), Ok(vec![-1, 0, 1]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub enum Either<L, R> {
    /// The first kind.
    Left(L),
    /// The second kind.
    Right(R),
}

impl<L, R> Publisher for Either<L, R>
where
    L: Publisher,
    R: Publisher<Output = L::Output, Failure = L::Failure>,
{
    type Output = L::Output;
    type Failure = L::Failure;

    const PACING: Pacing = L::PACING.and(R::PACING);

    #[inline]
    fn subscribe<S>(self, subscriber: S)
    where
        S: Subscriber<Input = L::Output, Failure = L::Failure>,
    {
        match self {
            Self::Left(left) => left.subscribe(subscriber),
            Self::Right(right) => right.subscribe(subscriber),
        }
    }

    fn pacing(&self) -> Pacing {
        match self {
            Self::Left(left) => left.pacing(),
            Self::Right(right) => right.pacing(),
        }
    }

    const IN_PLACE: InPlace = L::IN_PLACE.and(R::IN_PLACE);
    const MAY_BE_IN_PLACE: bool = L::MAY_BE_IN_PLACE || R::MAY_BE_IN_PLACE;

    #[inline]
    fn in_place(this: &Self) -> InPlace {
        match this {
            Self::Left(left) => L::in_place(left),
            Self::Right(right) => R::in_place(right),
        }
    }

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        match this {
            Self::Left(left) => Either::Left(L::into_pull(left, tally)),
            Self::Right(right) => Either::Right(R::into_pull(right, tally)),
        }
    }

    fn site_of(this: &Self) -> Option<Site> {
        match this {
            Self::Left(left) => L::site_of(left),
            Self::Right(right) => R::site_of(right),
        }
    }

    fn nearest_site(this: &Self) -> Option<Site> {
        match this {
            Self::Left(left) => L::nearest_site(left),
            Self::Right(right) => R::nearest_site(right),
        }
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = L::Output, Failure = L::Failure>,
    {
        match this {
            Self::Left(left) => L::subscribe_watched(left, subscriber, parent),
            Self::Right(right) => R::subscribe_watched(right, subscriber, parent),
        }
    }

    fn split(this: Self) -> Split<L::Output, L::Failure> {
        match this {
            Self::Left(left) => L::split(left),
            Self::Right(right) => R::split(right),
        }
    }
}

impl<L: Pull, R: Pull<Output = L::Output, Failure = L::Failure>> Pull for Either<L, R> {
    type Output = L::Output;
    type Failure = L::Failure;

    #[inline]
    fn pull(&mut self) -> Pulled<L::Output, L::Failure> {
        match self {
            Self::Left(left) => left.pull(),
            Self::Right(right) => right.pull(),
        }
    }

    #[inline]
    fn read(
        &mut self,
        each: impl FnMut(Option<L::Output>) -> bool,
    ) -> Option<Completion<L::Failure>> {
        match self {
            Self::Left(left) => left.read(each),
            Self::Right(right) => right.read(each),
        }
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<L::Failure>> {
        match self {
            Self::Left(left) => left.known_end(),
            Self::Right(right) => right.known_end(),
        }
    }

    fn origin(&self) -> Origin {
        match self {
            Self::Left(left) => left.origin(),
            Self::Right(right) => right.origin(),
        }
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        match self {
            Self::Left(left) => left.ends_within(steps),
            Self::Right(right) => right.ends_within(steps),
        }
    }
}
