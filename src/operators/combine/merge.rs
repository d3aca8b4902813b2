use crate::protocol::watch::{Site, Tally};
use crate::protocol::{Pull, Pulled};
use crate::publishers::interleave::{Interleave, Stepwise};
use crate::publishers::join::merge;
use crate::{Completion, Demand, Either, Publisher, Subscriber};

/// The publisher of [`merge`](super::CombineExt::merge).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Merge<A, B> {
    pub(super) first: A,
    pub(super) second: B,
    pub(super) site: Site,
}

impl<A, B> Publisher for Merge<A, B>
where
    A: Publisher,
    B: Publisher<Output = A::Output, Failure = A::Failure>,
{
    type Output = A::Output;
    type Failure = A::Failure;

    located!();
    inherit_pacing!(first: A, second: B);

    fn subscribe<S: Subscriber<Input = A::Output, Failure = A::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let members = [Either::Left(self.first), Either::Right(self.second)];
        if_const!(
            Self::MAY_BE_IN_PLACE,
            merge::subscribe(self.site, members, subscriber),
            merge::subscribe_to_each(self.site, members, subscriber)
        );
    }

    inherit_in_place!(ALWAYS merged::<A::Failure>; first: A, second: B);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let (members, inputs) = (Both(Some(this.first), Some(this.second)), tally.share());
        // Not by way of the pull of an `Either`, so that a chain of merges nests fewer opaque types.
        let open = move |member| match member {
            Either::Left(first) => Either::Left(pull_of!(inputs, first)),
            Either::Right(second) => Either::Right(pull_of!(inputs, second)),
        };
        tally.count(Interleave::new(members, Demand::UNLIMITED, Stepwise, open))
    }
}

/// The members, as the outer of a flattening.
struct Both<A, B>(Option<A>, Option<B>);

impl<A: Publisher, B: Publisher> Pull for Both<A, B> {
    type Output = Either<A, B>;
    type Failure = A::Failure;

    #[inline]
    fn pull(&mut self) -> Pulled<Either<A, B>, A::Failure> {
        let next = self.0.take().map(Either::Left).or_else(|| self.1.take().map(Either::Right));
        next.map_or(Pulled::Ended(Completion::Finished), Pulled::Value)
    }

    fn known_end(&mut self) -> Option<Completion<A::Failure>> {
        None
    }
}
