mod combining;
mod sweep;

use self::combining::Combining;
use self::sweep::Sweep;
use super::members::{Members, pacing_of};
use crate::machine::{self, Context};
use crate::protocol::watch::{Site, Tally, Trail};
use crate::protocol::{InPlace, Pull};
use crate::publishers::synchronous::Synchronous;
use crate::{Pacing, Publisher, Subscriber};

/// Sends the latest value of every publisher as one `Vec`, whenever any of them sends. With no
/// publishers, it finishes at once and sends nothing.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::combine_latest_many;
///
/// let switches = [false, true].map(CurrentValueSubject::<bool>::new);
/// let states = combine_latest_many(switches.iter().map(|switch| switch.publisher()));
/// let seen = states.prefix(2).all_values();
/// switches[0].send(true);
/// assert_eq!(seen.wait(), Ok(vec![vec![false, true], vec![true, true]]));
/// ```
///
/// # Demand
///
/// As for [`combine_latest`](crate::operators::CombineExt::combine_latest). `members` is read to
/// its end by this call.
#[doc(alias = "CombineLatestMany", alias = "combineLatestAll")]
#[track_caller]
pub fn combine_latest_many<P>(members: impl IntoIterator<Item = P>) -> CombineLatestMany<P>
where
    P: Publisher<Output: Clone>,
{
    CombineLatestMany {
        members: members.into_iter().collect(),
        site: site!("combine_latest_many", Pairs),
    }
}

/// The publisher of [`combine_latest_many`].
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct CombineLatestMany<P> {
    members: Vec<P>,
    site: Site,
}

impl<P: Publisher<Output: Clone>> Publisher for CombineLatestMany<P> {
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
        this.members.in_place().combined()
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
pub(crate) fn pull<M: Members<Value: Clone>>(
    members: M,
    tally: impl Tally,
) -> impl Pull<Output = M::Row, Failure = M::Failure> {
    let rows = Sweep::new(members.into_pulls(&tally), tally.share());
    tally.count(rows)
}

pub(crate) fn subscribe<M, S>(site: Site, members: M, subscriber: S)
where
    M: Members<Value: Clone>,
    S: Subscriber<Input = M::Row, Failure = M::Failure>,
{
    let (in_place, trail) = (members.in_place(), Trail::of(&subscriber));
    machine::launch_as(site, subscriber, |cx| {
        let mut machine = Combining::new(members.slots());
        let is_capped = !cx.demand().is_unlimited();
        let in_place = if is_capped { in_place.abreast::<M::Failure>().paced() } else { in_place };
        if const { M::MAY_BE_IN_PLACE } && in_place.combined().is_possible() && cx.would_take_all()
        {
            compiled_if!(
                M::MAY_BE_IN_PLACE,
                with_tally!(trail.watch(), S, |tally| {
                    machine.relay(Synchronous(pull(members, tally)), cx)
                })
            );
        } else {
            machine.subscribe(members, cx);
        }
        machine
    });
}
