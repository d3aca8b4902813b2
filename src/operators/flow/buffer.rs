use std::convert::identity;
use std::fmt;
use std::marker::PhantomData;

use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::protocol::watch::{Loss, Site, Tally};
use crate::protocol::{InPlace, Pull};
use crate::{Demand, Never, Pacing, Publisher, Subscriber};

/// What a [`buffer`](super::FlowExt::buffer) asks its upstream for.
#[doc(alias = "PrefetchStrategy")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Prefetch {
    /// As many values as there is room for, so the buffer never overflows.
    #[doc(alias = "keepFull")]
    KeepFull,
    /// Everything, so [`WhenFull`] decides what is lost.
    #[doc(alias = "byRequest")]
    Unlimited,
}

/// What a full [`buffer`](super::FlowExt::buffer) does with one more value.
#[doc(alias = "BufferingStrategy")]
#[non_exhaustive]
pub enum WhenFull<E = Never> {
    /// Drops that value.
    #[doc(alias = "dropNewest")]
    DropNewest,
    /// Drops the oldest value to make room.
    #[doc(alias = "dropOldest")]
    DropOldest,
    /// Cancels the upstream, discards the buffer, and fails with what the function returns.
    ///
    /// A closure that captures nothing will do: `WhenFull::Fail(|| Error::Overflow)`.
    #[doc(alias = "customError")]
    Fail(fn() -> E),
}

// Not derived, which would ask the same of `E`.
impl<E> Copy for WhenFull<E> {}

impl<E> Clone for WhenFull<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> fmt::Debug for WhenFull<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DropNewest => "DropNewest",
            Self::DropOldest => "DropOldest",
            Self::Fail(_) => "Fail(..)",
        })
    }
}

/// The publisher of [`buffer`](super::FlowExt::buffer).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Buffer<P: Publisher> {
    pub(super) upstream: P,
    pub(super) size: usize,
    pub(super) prefetch: Prefetch,
    pub(super) when_full: WhenFull<P::Failure>,
    pub(super) site: Site,
}

debug_fields!(Buffer<P: Publisher> {
    upstream: P,
    size: usize,
    prefetch: Prefetch,
    when_full: WhenFull<P::Failure>,
});

impl<P: Publisher + Clone> Clone for Buffer<P> {
    fn clone(&self) -> Self {
        Self { upstream: self.upstream.clone(), ..*self }
    }
}

impl<P: Publisher> Publisher for Buffer<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = P::PACING.and(Pacing::Unknown);

    fn pacing(&self) -> Pacing {
        match self.prefetch {
            Prefetch::KeepFull => self.upstream.pacing(),
            Prefetch::Unlimited => Pacing::Drops,
        }
    }

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, size, prefetch, when_full, site } = self;
        let waits = upstream.pacing() == Pacing::Waits;
        machine::launch_as(site, subscriber, |cx| {
            let upstream = cx.subscribe(upstream, Demand::NONE, identity);
            Buffering { upstream, waits, size, prefetch, when_full, values: PhantomData }
        });
    }

    const IN_PLACE: InPlace = InPlace::STEADY.and(P::IN_PLACE.windowed());
    const MAY_BE_IN_PLACE: bool = P::MAY_BE_IN_PLACE;

    /// One that is kept full from a source that waits drops nothing, whatever the demand.
    fn in_place(this: &Self) -> InPlace {
        let upstream = P::in_place(&this.upstream);
        match this.pacing() {
            Pacing::Waits => InPlace::TO_THE_END.and(upstream.windowed()),
            _ => InPlace::STEADY.and(upstream),
        }
    }

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let source = pull_of!(tally, this.upstream);
        tally.count(source)
    }
}

/// The buffer is the stage's own queue of values that wait for demand.
struct Buffering<T, E> {
    upstream: Input,
    waits: bool,
    size: usize,
    prefetch: Prefetch,
    when_full: WhenFull<E>,
    values: PhantomData<fn(T)>,
}

impl<T: Send + 'static, E: Send + 'static> Machine for Buffering<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(value) if cx.held() < self.size => cx.send(value),
            Signal::Value(value) => {
                cx.note_dropped(1, Loss::Overflow);
                match self.when_full {
                    WhenFull::DropNewest => {}
                    WhenFull::DropOldest => {
                        cx.take_held();
                        cx.send(value);
                    }
                    WhenFull::Fail(failure) => {
                        while cx.take_held().is_some() {}
                        cx.end(End::Failure(failure()));
                    }
                }
            }
            Signal::End(end) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let takes_all =
            self.prefetch == Prefetch::Unlimited || (!self.waits && cx.demand().is_unlimited());
        if takes_all {
            cx.request_up_to(self.upstream, Demand::UNLIMITED);
        } else {
            cx.prefetch(self.upstream, Demand::max(self.size), cx.held());
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Signal::Value(value) = event {
            send(value);
        }
    }
}
