//! What an upstream can tell its subscriber, as plain values.

use super::{Completion, Subscriber};

pub(crate) enum Signal<T, E> {
    Value(T),
    End(End<E>),
}

/// Every way an upstream can end: a completion, or dropping its subscriber without one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum End<E> {
    Finished,
    Failure(E),
    Abandoned,
}

impl<E> End<E> {
    /// Ends `subscriber` in the same way.
    pub(crate) fn pass_to(self, subscriber: impl Subscriber<Failure = E>) {
        match self {
            Self::Finished => subscriber.receive_completion(Completion::Finished),
            Self::Failure(failure) => subscriber.receive_completion(Completion::Failure(failure)),
            Self::Abandoned => drop(subscriber),
        }
    }

    pub(crate) fn map_failure<F>(self, transform: impl FnOnce(E) -> F) -> End<F> {
        match self {
            Self::Finished => End::Finished,
            Self::Failure(failure) => End::Failure(transform(failure)),
            Self::Abandoned => End::Abandoned,
        }
    }
}

impl<E> From<Completion<E>> for End<E> {
    fn from(completion: Completion<E>) -> Self {
        match completion {
            Completion::Finished => Self::Finished,
            Completion::Failure(failure) => Self::Failure(failure),
        }
    }
}
