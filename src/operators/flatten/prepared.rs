//! Decides, for one outer or inner, between reading it in place and subscribing to it.

use crate::machine::{Context, Machine};
use crate::protocol::watch::{Trail, Uncounted, Watch};
use crate::protocol::{InPlace, Pull};
use crate::publishers::synchronous;
use crate::{Demand, Pacing, Publisher, Subscriber};

/// What the choice depends on.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    /// The least that a publisher has to allow.
    needs: InPlace,
    is_capped: bool,
    may_be_watched: bool,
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
        Self { needs, is_capped: cx.is_capped(), may_be_watched: true }
    }

    /// The same, for an input that is asked for everything.
    pub(super) fn unlimited(self) -> Self {
        Self { needs: InPlace::UNLIMITED, is_capped: false, ..self }
    }

    /// The same, where it is known that there is no diagnosis.
    #[inline]
    pub(super) fn unwatched(self) -> Self {
        Self { may_be_watched: false, ..self }
    }

    /// The same, for one that has to wait for others.
    pub(super) fn waiting(self) -> Self {
        Self { needs: InPlace::ALWAYS, ..self }
    }

    /// Under a cap an outer is subscribed to, for that decides how far it is read ahead (rule 14).
    #[inline]
    pub(super) fn prepare_outer<P: Publisher, S: Subscriber>(
        self,
        outer: P,
        max_inners: Demand,
        trail: &Trail<S>,
    ) -> impl Prepared<Output = P::Output, Failure = P::Failure> + use<P, S> {
        let in_place = P::in_place(&outer);
        let in_place = if max_inners.is_unlimited() { in_place } else { in_place.paced() };
        self.choose(if self.is_capped { InPlace::NO } else { in_place }, outer, trail)
    }

    #[inline(always)]
    pub(super) fn prepare<P: Publisher, S: Subscriber>(
        self,
        inner: P,
        trail: &Trail<S>,
    ) -> impl Prepared<Output = P::Output, Failure = P::Failure> + use<P, S> {
        self.choose(P::starts_in_place(&inner).in_slot(), inner, trail)
    }

    #[inline(always)]
    fn choose<P: Publisher, S: Subscriber>(
        self,
        in_place: InPlace,
        publisher: P,
        trail: &Trail<S>,
    ) -> impl Prepared<Output = P::Output, Failure = P::Failure> + use<P, S> {
        if !in_place.abreast::<P::Failure>().suits(self.needs) {
            Form::Whole(publisher)
        } else if const { S::MAY_BE_WATCHED }
            && let Some(watch) = trail.watch().filter(|_| self.may_be_watched)
        {
            Form::Counted(compiled_if!(S::MAY_BE_WATCHED, watch.pull(publisher)))
        } else {
            Form::Plain(P::into_pull(publisher, Uncounted))
        }
    }
}

/// A publisher that its reader has looked at, and that can be subscribed to in any form.
pub(super) enum Form<V, W, P> {
    /// What is left of its pull.
    Plain(V),
    /// The same, under a diagnosis.
    Counted(W),
    Whole(P),
}

/// A [`Form`] whose types have no name.
pub(super) trait Prepared: Publisher {
    type Plain: Pull<Output = Self::Output, Failure = Self::Failure>;
    type Counted: Pull<Output = Self::Output, Failure = Self::Failure>;
    type Whole;

    fn form(&mut self) -> &mut Form<Self::Plain, Self::Counted, Self::Whole>;
}

impl<V, W, P: Publisher> Prepared for Form<V, W, P>
where
    V: Pull<Output = P::Output, Failure = P::Failure>,
    W: Pull<Output = P::Output, Failure = P::Failure>,
{
    type Plain = V;
    type Counted = W;
    type Whole = P;

    #[inline]
    fn form(&mut self) -> &mut Self {
        self
    }
}

impl<V, W, P: Publisher> Publisher for Form<V, W, P>
where
    V: Pull<Output = P::Output, Failure = P::Failure>,
    W: Pull<Output = P::Output, Failure = P::Failure>,
{
    type Output = P::Output;
    type Failure = P::Failure;

    #[inline]
    fn pacing(&self) -> Pacing {
        match self {
            Self::Whole(publisher) => publisher.pacing(),
            _ => V::REST.unwrap_or(Pacing::Waits),
        }
    }

    #[inline]
    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        match self {
            Self::Plain(rest) => synchronous::subscribe_to_rest(rest, subscriber),
            Self::Counted(_) => unreachable!("only a diagnosed stage counts"),
            Self::Whole(publisher) => publisher.subscribe(subscriber),
        }
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = P::Output, Failure = P::Failure>,
    {
        match this {
            Self::Plain(_) => unreachable!("a diagnosed stage counts"),
            Self::Counted(rest) => synchronous::subscribe_to_rest(rest, subscriber),
            Self::Whole(publisher) => P::subscribe_watched(publisher, subscriber, parent),
        }
    }
}
