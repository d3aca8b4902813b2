use crate::Completion;
use crate::collections::Queue;
use crate::subscribers::lost::Abandonment;
use crate::subscribers::mailbox::Contents;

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

/// What has yet to be read.
pub(super) struct Unread<T, E> {
    pub(super) values: Queue<T>,
    pub(super) end: Option<Result<Completion<E>, Abandonment>>,
}

impl<T, E> Unread<T, E> {
    pub(super) fn new() -> Self {
        Self { values: Queue::new(), end: None }
    }
}

impl<T, E> Contents for Unread<T, E> {
    type Item = Read<T, E>;

    fn take(&mut self) -> Option<Read<T, E>> {
        let end = || Some(self.end.take()?.map_or_else(Read::Abandoned, Read::Completion));
        self.values.pop_front().map(Read::Value).or_else(end)
    }
}
