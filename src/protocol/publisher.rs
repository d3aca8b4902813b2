use super::pull::NoPull;
use super::{AnyCancellable, BoxPublisher, InPlace, Pacing, Pull, Split, Subscriber};
use crate::protocol::watch::{Site, Tally, Unwired, Watch};

/// A source of values that sends no more than its subscriber asks for.
///
/// A publisher is a description: nothing runs until [`subscribe`](Self::subscribe) consumes it.
/// It is `Clone` when its parts are. The operators are methods of the extension traits in the
/// prelude.
#[must_use = "a publisher does nothing until it is subscribed to"]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a publisher",
    note = "an iterator, a collection, an `Option` or a `Result` becomes one with `.publisher()`",
    note = "a publisher's values and closures must be `Send + 'static`"
)]
pub trait Publisher: Send + 'static {
    /// The values it sends.
    type Output: Send + 'static;

    /// What it may fail with: [`Never`](crate::Never) if it cannot.
    type Failure: Send + 'static;

    /// Hands `subscriber` a subscription, then values as it asks for them, then at most one
    /// completion.
    fn subscribe<S>(self, subscriber: S)
    where
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>;

    /// What happens while demand is withheld. Unless overridden, [`Pacing::Unknown`].
    fn pacing(&self) -> Pacing {
        Self::PACING
    }

    // The items below are not public API. The functions take no `self`, so that they cannot
    // collide with a user's methods.

    /// The pacing that the type alone tells, for a publisher that a closure has yet to make.
    #[doc(hidden)]
    const PACING: Pacing = Pacing::Unknown;

    /// The same, for the pipeline of a `delay_failure`, whose upstream's pacing is known apart.
    #[doc(hidden)]
    const PACING_IF_UPSTREAM_WAITS: Pacing = Self::PACING;

    /// For whom every publisher of this type can be read in place.
    #[doc(hidden)]
    const IN_PLACE: InPlace = InPlace::NO;

    /// Whether any can. Where none can, the code for it is left out.
    #[doc(hidden)]
    const MAY_BE_IN_PLACE: bool = Self::IN_PLACE.is_possible();

    /// How many operators its pull would nest.
    #[doc(hidden)]
    const NESTING: usize = 0;

    /// For whom this one can.
    #[doc(hidden)]
    #[inline]
    fn in_place(_this: &Self) -> InPlace {
        Self::IN_PLACE
    }

    /// For whom its start can, if the reader can go on with [`Pull::resume`].
    #[doc(hidden)]
    #[inline]
    fn starts_in_place(this: &Self) -> InPlace {
        Self::in_place(this)
    }

    /// `in_place`, in the form that programs written against 0.1 may ask it.
    #[doc(hidden)]
    fn as_pull(this: &mut Self) -> Option<InPlace> {
        Some(Self::in_place(this)).filter(|in_place| in_place.is_possible())
    }

    /// The fast path: the form in which it is read without a subscription. It runs no user code
    /// but a `clone`. `tally` is that of its `nearest_site`, or with none, a share of its reader's.
    #[doc(hidden)]
    fn into_pull(
        _this: Self,
        _tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure>
    where
        Self: Sized,
    {
        NoPull::absent()
    }

    /// Whether it has `subscribe_for_handle`.
    #[doc(hidden)]
    const RETURNS_HANDLE: bool = false;

    /// Subscribes `subscriber` to everything, and returns the subscription instead of handing it
    /// over. That spares a sink the state in which it would wait for one.
    #[doc(hidden)]
    fn subscribe_for_handle<S>(_this: Self, _subscriber: S) -> AnyCancellable
    where
        Self: Sized,
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>,
    {
        unreachable!("only a publisher that `RETURNS_HANDLE` is asked to")
    }

    /// How it appears in a diagnosis. `None` is for one that passes every value on as it comes, and
    /// overrides `subscribe_watched` to have no node.
    #[doc(hidden)]
    fn site_of(_this: &Self) -> Option<Site> {
        Some(Site::of_type::<Self>())
    }

    /// The site of the first node from here upstream, if that is known before it is read.
    #[doc(hidden)]
    #[inline]
    fn nearest_site(this: &Self) -> Option<Site> {
        Self::site_of(this)
    }

    /// Stands for `subscribe` in a diagnosed pipeline. `parent` is the node of the subscriber.
    #[doc(hidden)]
    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        Self: Sized,
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>,
    {
        parent.subscribe_to(this, subscriber);
    }

    /// Stands for `subscribe_for_handle` in a diagnosed pipeline. `node` is that of its `nearest_site`.
    #[doc(hidden)]
    fn watch_for_handle<S>(_this: Self, _subscriber: S, _node: Unwired) -> AnyCancellable
    where
        Self: Sized,
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>,
    {
        unreachable!("only a publisher that `RETURNS_HANDLE` is asked to")
    }

    /// Takes a concatenation apart, so that a long chain of them can be run in a loop.
    #[doc(hidden)]
    fn split(this: Self) -> Split<Self::Output, Self::Failure>
    where
        Self: Sized,
    {
        Split::Whole(BoxPublisher::new(this))
    }
}
