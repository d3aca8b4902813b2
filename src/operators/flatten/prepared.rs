//! Decides, for one outer or inner, between reading it in place and subscribing to it.

use crate::machine::{Context, Machine};
use crate::protocol::watch::Site;
use crate::protocol::{InPlace, Pull};
use crate::publishers::synchronous;
use crate::{Demand, Either, Pacing, Publisher, Subscriber};

/// What the choice depends on.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    /// The least that a publisher has to allow.
    needs: InPlace,
    is_capped: bool,
    is_watched: bool,
}

impl Reader {
    #[inline]
    pub(super) fn of<M: Machine>(cx: &mut impl Context<M>) -> Self {
        let cx = cx.internals();
        let needs = match (cx.is_unlimited(), cx.reads_to_end()) {
            (true, _) => InPlace::UNLIMITED,
            (_, true) => InPlace::TO_THE_END,
            _ => InPlace::ALWAYS,
        };
        Self { needs, is_capped: cx.is_capped(), is_watched: cx.is_watched() }
    }

    /// The same, for an input that is asked for everything.
    pub(super) fn unlimited(self) -> Self {
        Self { needs: InPlace::UNLIMITED, is_capped: false, ..self }
    }

    /// The same, where it is known that there is no diagnosis.
    #[inline]
    pub(super) fn unwatched(self) -> Self {
        Self { is_watched: false, ..self }
    }

    /// The same, for one that has to wait for others.
    pub(super) fn waiting(self) -> Self {
        Self { needs: InPlace::ALWAYS, ..self }
    }

    /// Under a diagnosis an outer is subscribed to, so that its parts are counted. So it is under a cap,
    /// which decides how far it is read ahead (rule 14).
    #[inline]
    pub(super) fn prepare_outer<P: Publisher>(
        self,
        outer: P,
        max_inners: Demand,
    ) -> impl Prepared<Output = P::Output, Failure = P::Failure> {
        let in_place = P::in_place(&outer);
        let in_place = if max_inners.is_unlimited() { in_place } else { in_place.paced() };
        choose(!self.is_watched && !self.is_capped && self.can_read::<P>(in_place), outer, None)
    }

    /// Under a diagnosis an inner is subscribed to as well, unless it is a lone source, for which one count tells all.
    #[inline(always)]
    pub(super) fn prepare<P: Publisher>(
        self,
        inner: P,
    ) -> impl Prepared<Output = P::Output, Failure = P::Failure> {
        let site = if self.is_watched { P::sole_site(&inner) } else { None };
        let can_read = self.can_read::<P>(P::starts_in_place(&inner).in_slot());
        choose(can_read && (site.is_some() || !self.is_watched), inner, site)
    }

    #[inline]
    fn can_read<P: Publisher>(self, in_place: InPlace) -> bool {
        in_place.abreast::<P::Failure>().suits(self.needs)
    }
}

/// A publisher that its reader has looked at, and that can be subscribed to in either case.
pub(super) trait Prepared: Publisher {
    type Pull: Pull<Output = Self::Output, Failure = Self::Failure>;

    fn unread(&mut self) -> Option<&mut Unread<Self::Pull>>;
}

/// What is left of a publisher that is read in place.
pub(super) struct Unread<V> {
    pub(super) pull: V,
    /// Present under a diagnosis.
    pub(super) site: Option<Site>,
}

#[inline(always)]
fn choose<P: Publisher>(
    is_in_place: bool,
    publisher: P,
    site: Option<Site>,
) -> impl Prepared<Output = P::Output, Failure = P::Failure> {
    if is_in_place {
        Either::Left(Unread { pull: P::into_pull(publisher), site })
    } else {
        Either::Right(publisher)
    }
}

impl<V: Pull, P> Prepared for Either<Unread<V>, P>
where
    P: Publisher<Output = V::Output, Failure = V::Failure>,
{
    type Pull = V;

    #[inline]
    fn unread(&mut self) -> Option<&mut Unread<V>> {
        if let Self::Left(unread) = self { Some(unread) } else { None }
    }
}

impl<V: Pull> Publisher for Unread<V> {
    type Output = V::Output;
    type Failure = V::Failure;

    fn site_of(this: &Self) -> Option<Site> {
        this.site
    }

    const PACING: Pacing = match V::REST {
        Some(pacing) => pacing,
        None => Pacing::Waits,
    };

    fn subscribe<S: Subscriber<Input = V::Output, Failure = V::Failure>>(self, subscriber: S) {
        if const { V::REST.is_some() } {
            self.pull.resume(subscriber);
        } else {
            synchronous::subscribe_to_rest(self.pull, subscriber);
        }
    }
}
