use crate::protocol::watch::{Site, Tally};
use crate::protocol::{End, FINITE, InPlace, Pull};
use crate::publishers::relay::{self, Continuation, Legs, Route};
use crate::{Completion, Pacing, Publisher, Subscriber};

/// Runs publishers one after another. With none, it finishes.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::concat;
///
/// let rows = concat((1..=3).map(|n| (0..n).publisher()));
/// assert_eq!(rows.all_values().wait(), Ok(vec![0, 0, 1, 0, 1, 2]));
/// ```
///
/// # Demand
///
/// A member is taken from `members` only once the one before it has finished, and is asked for the
/// demand that one left. Nothing is held. Any number of members runs in constant stack.
#[doc(alias = "Concatenate", alias = "chain")]
#[track_caller]
pub fn concat<I>(members: I) -> Concat<I::IntoIter>
where
    I: IntoIterator<Item: Publisher>,
{
    Concat { members: members.into_iter(), site: site!("concat", Queues) }
}

/// The publisher of [`concat()`].
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Concat<I> {
    members: I,
    site: Site,
}

impl<P: Publisher, I: Iterator<Item = P> + Send + 'static> Publisher for Concat<I> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = P::PACING;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        relay::launch(subscriber, |next| self.hand_over(End::Finished, next));
    }

    const IN_PLACE: InPlace = InPlace::TO_THE_END.and(P::IN_PLACE);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let (mut members, legs) = (this.members, tally.share());
        tally.count(Legs::new(move |end| match end {
            Completion::Finished => members.next().map(|member| pull_of!(legs, member)).ok_or(end),
            failure => Err(failure),
        }))
    }
}

impl<P: Publisher, I: Iterator<Item = P> + Send + 'static> Route<P::Output, P::Failure>
    for Concat<I>
{
    type Failure = P::Failure;

    fn hand_over(
        mut self,
        end: End<P::Failure>,
        next: impl Continuation<P::Output, P::Failure, Self>,
    ) {
        if let End::Finished = end
            && let Some(member) = self.members.next()
        {
            next.run(member, self);
        } else {
            next.end(end);
        }
    }

    fn is_endless(&self) -> bool {
        self.members.size_hint().1.is_none_or(|count| count > FINITE)
    }
}
