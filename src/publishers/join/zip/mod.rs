mod lockstep;
mod zipping;

use self::lockstep::Lockstep;
use self::zipping::Zipping;
use super::members::{Members, pacing_of};
use crate::machine;
use crate::protocol::watch::{Site, Tally};
use crate::protocol::{InPlace, Pull};
use crate::publishers::synchronous;
use crate::{Pacing, Publisher, Subscriber};

/// Sends the first value of every publisher as one `Vec`, then the second of each, and so on. With
/// no publishers, it finishes at once and sends nothing.
///
/// Of publishers that each send one value, this gathers the results in order, and the first
/// failure cancels the rest.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::zip_many;
///
/// let columns = zip_many([[1, 2], [3, 4], [5, 6]].map(|row| row.publisher()));
/// assert_eq!(columns.all_values().wait(), Ok(vec![vec![1, 3, 5], vec![2, 4, 6]]));
/// ```
///
/// # Demand
///
/// As for [`zip`](crate::operators::CombineExt::zip). `members` is read to its end by this call.
#[doc(alias = "ZipMany", alias = "zipAll", alias = "forkJoin", alias = "try_join_all")]
#[track_caller]
pub fn zip_many<P: Publisher>(members: impl IntoIterator<Item = P>) -> ZipMany<P> {
    ZipMany { members: members.into_iter().collect(), site: site!("zip_many", Zips) }
}

/// The publisher of [`zip_many`].
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ZipMany<P> {
    members: Vec<P>,
    site: Site,
}

impl<P: Publisher> Publisher for ZipMany<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = P::PACING;

    fn pacing(&self) -> Pacing {
        pacing_of(&self.members)
    }

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        subscribe(self.site, self.members, subscriber);
    }

    const MAY_BE_IN_PLACE: bool = P::MAY_BE_IN_PLACE;

    fn in_place(this: &Self) -> InPlace {
        this.members.in_place().zipped::<P::Failure>()
    }

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        pull(this.members, tally)
    }
}

#[inline]
pub(crate) fn pull<M: Members>(
    members: M,
    tally: impl Tally,
) -> impl Pull<Output = M::Row, Failure = M::Failure> {
    let rows = Lockstep::new(members.into_pulls(&tally), tally.share());
    tally.count(rows)
}

pub(crate) fn subscribe<M, S>(site: Site, members: M, subscriber: S)
where
    M: Members,
    S: Subscriber<Input = M::Row, Failure = M::Failure>,
{
    if const { M::MAY_BE_IN_PLACE } && members.in_place().suits(InPlace::ALWAYS) {
        compiled_if!(
            M::MAY_BE_IN_PLACE,
            with_tally!(subscriber: S, |tally| {
                synchronous::subscribe(pull(members, tally), subscriber)
            })
        );
    } else {
        machine::launch_as(site, subscriber, |cx| Zipping::start(members, cx));
    }
}
