mod merging;
mod reading;

use self::merging::Merging;
use self::reading::Reading;
use super::members::pacing_of;
use crate::machine;
use crate::{Pacing, Publisher, Subscriber};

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
pub fn merge_many<P: Publisher>(members: impl IntoIterator<Item = P>) -> MergeMany<P> {
    MergeMany { members: members.into_iter().collect() }
}

/// The publisher of [`merge_many`].
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MergeMany<P> {
    members: Vec<P>,
}

impl<P: Publisher> Publisher for MergeMany<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    const PACING: Pacing = P::PACING;

    fn pacing(&self) -> Pacing {
        pacing_of(&self.members)
    }

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        subscribe(self.members, subscriber);
    }
}

pub(crate) fn subscribe<P, S>(mut members: impl AsMut<[P]> + IntoIterator<Item = P>, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input = P::Output, Failure = P::Failure>,
{
    if members.as_mut().iter_mut().all(|member| P::as_pull(member).is_some()) {
        machine::launch(subscriber, |cx| Reading::start(members, cx));
    } else {
        machine::launch(subscriber, |cx| Merging::start(members, cx));
    }
}
