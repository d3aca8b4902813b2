use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::publishers::join::merge;
use crate::{Either, Publisher, Subscriber};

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
        merge::subscribe(self.site, members, subscriber);
    }

    inherit_in_place!(ALWAYS merged::<A::Failure>; first: A, second: B);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        merge::pull([Either::Left(this.first), Either::Right(this.second)], tally)
    }
}
