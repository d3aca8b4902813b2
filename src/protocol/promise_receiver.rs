use super::{AnySubscription, Demand, End};

/// A subscriber that can take a promise's result with nothing in between.
///
/// It is `pub` because a hidden method of `Subscriber` names it. No path exports it.
pub trait PromiseReceiver<T, E>: Send + Sync {
    /// Sends `value` and the finish.
    fn succeed(self: Box<Self>, value: T);

    fn end(self: Box<Self>, end: End<E>);

    fn is_cancelled(&self) -> bool;

    /// The opposite, for its owner, which mostly needs no lock to tell.
    fn is_wanted(&mut self) -> bool;

    /// Cancels `work` when the subscriber cancels, or now if it has. The result lets go of it.
    ///
    /// Nothing else is asked of `work`, so it must not be an upstream.
    fn attach_work(&self, work: AnySubscription);

    fn order(&self) -> Order;
}

/// What a diagnosis has to know of the stage's input that a promise leads to.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub(crate) serial: u64,
    pub(crate) demand: Demand,
}
