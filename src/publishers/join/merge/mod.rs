mod merging;
mod reading;

use std::vec;

use self::merging::Merging;
use self::reading::Reading;
use super::members::{in_place_of, pacing_of};
use crate::machine;
use crate::protocol::watch::{Site, Tally};
use crate::protocol::{InPlace, Pull, Pulled};
use crate::publishers::interleave::{Interleave, Nested};
use crate::{Completion, Demand, Pacing, Publisher, Subscriber};

/// Sends the values of every publisher as they come, and finishes once all have. With no
/// publishers, it finishes at once.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::merge_many;
///
/// let all = merge_many((1..=3).map(|n| [n, n * 10].publisher()));
/// assert_eq!(all.all_values().wait(), Ok(vec![1, 10, 2, 20, 3, 30]));
/// ```
///
/// # Demand
///
/// As for [`merge`](crate::operators::CombineExt::merge). `members` is read to its end by this
/// call, and all of them run at once: to limit that, use
/// [`flat_map_max`](crate::operators::FlattenExt::flat_map_max).
#[doc(alias = "MergeMany", alias = "mergeAll", alias = "select_all")]
#[track_caller]
pub fn merge_many<P: Publisher>(members: impl IntoIterator<Item = P>) -> MergeMany<P> {
    MergeMany { members: members.into_iter().collect(), site: site!("merge_many", Queues) }
}

/// The publisher of [`merge_many`].
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MergeMany<P> {
    members: Vec<P>,
    site: Site,
}

impl<P: Publisher> Publisher for MergeMany<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = P::PACING;

    fn pacing(&self) -> Pacing {
        pacing_of(&self.members)
    }

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        subscribe(self.site, self.members, subscriber);
    }

    const IN_PLACE: InPlace = P::IN_PLACE.merged::<P::Failure>();

    const MAY_BE_IN_PLACE: bool = P::MAY_BE_IN_PLACE;

    fn in_place(this: &Self) -> InPlace {
        in_place_of(&this.members).merged::<P::Failure>()
    }

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let (members, inputs) = (Each(this.members.into_iter()), tally.share());
        let open = move |member| pull_of!(inputs, member);
        tally.count(Interleave::new(members, Demand::UNLIMITED, Nested, open))
    }
}

/// The members, as the outer of a flattening.
struct Each<P>(vec::IntoIter<P>);

impl<P: Publisher> Pull for Each<P> {
    type Output = P;
    type Failure = P::Failure;

    #[inline]
    fn pull(&mut self) -> Pulled<P, P::Failure> {
        self.0.next().map_or(Pulled::Ended(Completion::Finished), Pulled::Value)
    }

    fn known_end(&mut self) -> Option<Completion<P::Failure>> {
        None
    }
}

pub(crate) fn subscribe<P, S>(
    site: Site,
    members: impl AsRef<[P]> + IntoIterator<Item = P>,
    subscriber: S,
) where
    P: Publisher,
    S: Subscriber<Input = P::Output, Failure = P::Failure>,
{
    if const { P::MAY_BE_IN_PLACE } && in_place_of(members.as_ref()).suits(InPlace::ALWAYS) {
        compiled_if!(
            P::MAY_BE_IN_PLACE,
            with_tally!(subscriber: S, |tally| machine::launch_as(site, subscriber, |cx| {
                Reading::start(members.into_iter().map(|member| pull_of!(tally, member)), cx)
            }))
        );
    } else {
        subscribe_to_each(site, members, subscriber);
    }
}

/// For members that are not to be read in place.
pub(crate) fn subscribe_to_each<P: Publisher>(
    site: Site,
    members: impl AsRef<[P]> + IntoIterator<Item = P>,
    subscriber: impl Subscriber<Input = P::Output, Failure = P::Failure>,
) {
    machine::launch_as(site, subscriber, |cx| Merging::start(members, cx));
}
