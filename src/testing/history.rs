//! The entries of the two histories: what went downstream, and what went upstream.

use crate::{Completion, Demand, Never};

/// Something that happened to a [`TestSubscriber`](super::TestSubscriber).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signal<T, E = Never> {
    /// It received its subscription.
    Subscribed,
    /// It received a value.
    Value(T),
    /// It received [`Completion::Finished`].
    Finished,
    /// It received [`Completion::Failure`].
    Failure(E),
    /// It was dropped with neither a completion nor a cancel.
    Abandoned,
}

impl<T, E> From<Completion<E>> for Signal<T, E> {
    fn from(completion: Completion<E>) -> Self {
        match completion {
            Completion::Finished => Self::Finished,
            Completion::Failure(failure) => Self::Failure(failure),
        }
    }
}

/// Something a subscriber asked of a [`TestPublisher`](super::TestPublisher).
///
/// Calls that the rules say do nothing are left out: a demand of [`Demand::NONE`], and anything
/// after the subscription has ended, a second cancel included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Call {
    /// It subscribed.
    Subscribe,
    /// It called `request`.
    Request(Demand),
    /// It returned this demand from `receive`.
    Returned(Demand),
    /// It cancelled.
    Cancel,
}
