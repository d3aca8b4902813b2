//! Decides, for one outer or inner, between reading it in place and subscribing to it.

use crate::machine::{Context, Machine};
use crate::protocol::watch::Site;
use crate::protocol::{InPlace, Pull};
use crate::publishers::synchronous;
use crate::{Either, Pacing, Publisher, Subscriber};

/// What the choice depends on.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    reads_to_end: bool,
    is_unlimited: bool,
    is_watched: bool,
}

impl Reader {
    #[inline]
    pub(super) fn of<M: Machine>(cx: &mut impl Context<M>) -> Self {
        let cx = cx.internals();
        Self {
            reads_to_end: cx.reads_to_end(),
            is_unlimited: cx.is_unlimited(),
            is_watched: cx.is_watched(),
        }
    }

    /// The same, for an input that is asked for everything.
    pub(super) fn unlimited(self) -> Self {
        Self { is_unlimited: true, ..self }
    }

    /// The same, for one that is asked for a few values at a time.
    pub(super) fn paced(self) -> Self {
        Self { is_unlimited: false, ..self }
    }

    /// The same, where it is known that there is no diagnosis.
    #[inline]
    pub(super) fn unwatched(self) -> Self {
        Self { is_watched: false, ..self }
    }

    /// Under a diagnosis an outer is subscribed to, so that its parts are counted.
    #[inline]
    pub(super) fn prepare_outer<P: Publisher>(
        self,
        outer: P,
    ) -> impl Prepared<Output = P::Output, Failure = P::Failure> {
        choose(!self.is_watched && self.suits(P::in_place(&outer).abreast::<P::Failure>()), outer, None)
    }

    /// So is an inner, unless it is a lone source, for which one count tells all.
    #[inline(always)]
    pub(super) fn prepare<P: Publisher>(
        self,
        inner: P,
    ) -> impl Prepared<Output = P::Output, Failure = P::Failure> {
        let site = if self.is_watched { P::sole_site(&inner) } else { None };
        let can_read = self.suits(P::starts_in_place(&inner).abreast::<P::Failure>());
        choose(can_read && (site.is_some() || !self.is_watched), inner, site)
    }

    #[inline]
    pub(super) fn can_read<P: Publisher>(self, publisher: &P) -> bool {
        self.suits(P::in_place(publisher))
    }

    #[inline]
    fn suits(self, in_place: InPlace) -> bool {
        in_place.suits(match self {
            Self { is_unlimited: true, .. } => InPlace::UNLIMITED,
            Self { reads_to_end: true, .. } => InPlace::TO_THE_END,
            _ => InPlace::ALWAYS,
        })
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
            synchronous::subscribe(self.pull, subscriber);
        }
    }
}
