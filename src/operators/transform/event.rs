use crate::{Completion, Never};

/// A value or a completion, as [`materialize`](super::TransformExt::materialize) sends it.
#[doc(alias = "Notification")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event<T, E = Never> {
    /// The upstream sent a value.
    Value(T),
    /// The upstream finished.
    Finished,
    /// The upstream failed.
    Failure(E),
}

impl<T, E> From<Completion<E>> for Event<T, E> {
    fn from(completion: Completion<E>) -> Self {
        match completion {
            Completion::Finished => Self::Finished,
            Completion::Failure(failure) => Self::Failure(failure),
        }
    }
}

impl<T, E> From<Result<T, E>> for Event<T, E> {
    fn from(result: Result<T, E>) -> Self {
        result.map_or_else(Self::Failure, Self::Value)
    }
}
