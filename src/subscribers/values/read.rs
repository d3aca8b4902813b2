use crate::Completion;
use crate::subscribers::lost::Abandonment;

/// What the reader gets next.
pub(in crate::subscribers) enum Read<T, E> {
    Value(T),
    Completion(Completion<E>),
    Abandoned(Abandonment),
}

impl<T, E> Read<T, E> {
    #[track_caller]
    pub(super) fn into_item(self) -> Option<Result<T, E>> {
        match self {
            Self::Value(value) => Some(Ok(value)),
            Self::Completion(completion) => completion.into_result().err().map(Err),
            Self::Abandoned(abandonment) => abandonment.panic(),
        }
    }
}
