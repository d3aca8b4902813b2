use super::{Completion, Pacing, Publisher, Pull, Pulled, Split, Subscriber};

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

    #[inline]
    fn as_pull(this: &mut Self) -> Option<impl Pull<L::Output, L::Failure>> {
        match this {
            Self::Left(left) => L::as_pull(left).map(Either::Left),
            Self::Right(right) => R::as_pull(right).map(Either::Right),
        }
    }

    fn split(this: Self) -> Split<L::Output, L::Failure> {
        match this {
            Self::Left(left) => L::split(left),
            Self::Right(right) => R::split(right),
        }
    }
}

impl<T, E, L: Pull<T, E>, R: Pull<T, E>> Pull<T, E> for Either<L, R> {
    #[inline]
    fn pull(&mut self) -> Pulled<T, E> {
        match self {
            Self::Left(left) => left.pull(),
            Self::Right(right) => right.pull(),
        }
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<E>> {
        match self {
            Self::Left(left) => left.known_end(),
            Self::Right(right) => right.known_end(),
        }
    }

    fn max_len(&self) -> Option<usize> {
        match self {
            Self::Left(left) => left.max_len(),
            Self::Right(right) => right.max_len(),
        }
    }
}
