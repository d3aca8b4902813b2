//! What an upstream can tell its subscriber, as plain values.

use super::{Completion, Subscriber};

/// What a publisher tells the machine that has subscribed to it.
///
/// The protocol has no other signals, so a machine can match on it with no wildcard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal<T, E> {
    /// A value that was asked for.
    Value(T),
    /// Nothing follows it.
    End(End<E>),
}

/// Every way an upstream can end: a completion, or dropping its subscriber without one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End<E> {
    /// All of its values have been sent.
    Finished,
    /// It failed.
    Failure(E),
    /// Its work was lost, to a panic or a dropped promise. Pass this on, and never as a finish.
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

    /// Whether it goes before values that are held: only a finish, or any end to a subscriber that
    /// `reads_on`, waits behind them (rules 3 and 14).
    #[inline]
    pub(crate) fn overtakes(&self, reads_on: bool) -> bool {
        !reads_on && !matches!(self, Self::Finished)
    }

    /// Changes the failure, if it is one.
    ///
    /// ```
    /// use penstock::machine::End;
    ///
    /// assert_eq!(End::Failure("lost").map_failure(str::len), End::Failure(4));
    /// ```
    pub fn map_failure<F>(self, transform: impl FnOnce(E) -> F) -> End<F> {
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
