use super::{AnySubscription, Completion, Demand, PromiseReceiver};
use crate::protocol::watch::Watch;

/// The receiving end of a publisher.
///
/// It gets one subscription, then values, then at most one completion, and the calls never
/// overlap. A subscriber that is dropped with neither a completion nor a cancel has been
/// *abandoned*: its work was lost, to a panic or to a dropped promise.
pub trait Subscriber: Send + 'static {
    /// The values it takes.
    type Input;

    /// The failure it takes.
    type Failure;

    /// Called first, and once. No value arrives until some are requested.
    fn receive_subscription(&mut self, subscription: AnySubscription);

    /// Takes a value and returns the demand to *add* to what is still outstanding.
    fn receive(&mut self, input: Self::Input) -> Demand;

    /// Called last. It needs no demand.
    fn receive_completion(self, completion: Completion<Self::Failure>);

    /// Stands for `receive_subscription`, and returns demand as `receive` does, which is cheaper
    /// than a request.
    ///
    /// Not public API. It takes no `self`, so that it cannot collide with a user's methods.
    #[doc(hidden)]
    #[inline]
    fn subscribed(this: &mut Self, subscription: AnySubscription) -> Demand
    where
        Self: Sized,
    {
        this.receive_subscription(subscription);
        Demand::NONE
    }

    /// Whether every request is made by a reader that is alone in being able to cancel or to see a
    /// value, and does neither until the request returns.
    ///
    /// Not public API.
    #[doc(hidden)]
    const IS_SOLE_READER: bool = false;

    /// Stands for a `receive` of each value that `next` gives, inside a request of a sole reader.
    ///
    /// Not public API.
    #[doc(hidden)]
    #[inline]
    fn receive_batch(this: &mut Self, next: impl FnMut() -> Option<Self::Input>) -> Demand
    where
        Self: Sized,
    {
        std::iter::from_fn(next).fold(Demand::NONE, |more, input| more + this.receive(input))
    }

    /// Turns it into what takes a promise's result with no subscription, if it can be that.
    ///
    /// Not public API.
    #[doc(hidden)]
    #[inline]
    fn into_promise_receiver(
        this: Self,
    ) -> Result<Box<dyn PromiseReceiver<Self::Input, Self::Failure>>, Self>
    where
        Self: Sized,
    {
        Err(this)
    }

    /// Whether it is worth taking out of a box for `into_promise_receiver`, as a probe is.
    ///
    /// Not public API.
    #[doc(hidden)]
    const MAY_TAKE_PROMISE: bool = false;

    /// Whether it is certain that nothing has to wait for it to be dropped after a cancel (rule 16).
    ///
    /// Not public API.
    #[doc(hidden)]
    #[inline]
    fn owns_nothing(_this: &Self) -> bool
    where
        Self: Sized,
    {
        false
    }

    /// Whether it is not the library's, and so may belong to a user's operator in a diagnosed pipeline.
    ///
    /// Not public API.
    #[doc(hidden)]
    const IS_FOREIGN: bool = true;

    /// Whether `watch_of` can return a node.
    ///
    /// Not public API.
    #[doc(hidden)]
    const MAY_BE_WATCHED: bool = false;

    /// The node of the operator that delivers to it, if the pipeline is diagnosed.
    ///
    /// Not public API.
    #[doc(hidden)]
    #[inline]
    fn watch_of(_this: &Self) -> Option<&Watch>
    where
        Self: Sized,
    {
        None
    }

    /// Whether it is the probe of that node, and so has `receive_uncounted`.
    ///
    /// Not public API.
    #[doc(hidden)]
    fn is_probe(_this: &Self) -> bool
    where
        Self: Sized,
    {
        false
    }

    /// Stands for `receive`, when the caller counts the value and has no use for more demand.
    ///
    /// Not public API.
    #[doc(hidden)]
    fn receive_uncounted(_this: &mut Self, _input: Self::Input)
    where
        Self: Sized,
    {
        unreachable!("only a probe counts")
    }

    /// The operator that decides its demand, if that is known.
    ///
    /// Not public API.
    #[cfg(feature = "tracing")]
    #[doc(hidden)]
    fn operator_of(_this: &Self) -> Option<crate::protocol::watch::Site>
    where
        Self: Sized,
    {
        None
    }
}
