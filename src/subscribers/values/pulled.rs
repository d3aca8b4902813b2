//! Reads a pipeline in place.

use std::panic::{self, AssertUnwindSafe};
use std::thread;

use super::Read;
use crate::primitives::Queue;
use crate::primitives::unwind::shielded;
use crate::protocol::Pull;
use crate::subscribers::lost::Abandonment;
use crate::{Completion, Demand};

/// Must not be read again once it has returned an end.
pub(super) trait Pulled<T, E>: Send {
    fn read(&mut self) -> Read<T, E>;
}

pub(super) struct Puller<V: Pull> {
    /// Absent once its end is among the `unread`.
    source: Option<V>,
    unread: Queue<Read<V::Output, V::Failure>>,
}

impl<V: Pull> Puller<V> {
    pub(super) fn new(source: V, prefetch: Demand) -> Self {
        let mut this = Self { source: Some(source), unread: Queue::new() };
        let mut first = Queue::new();
        while Demand::max(first.len()) < prefetch
            && let Some(value) = this.pull()
        {
            first.push_back(Read::Value(value));
        }
        first.append(&mut this.unread);
        this.unread = first;
        this
    }

    /// The next value. An end, after it or instead of it, is left among the `unread`.
    #[inline]
    fn pull(&mut self) -> Option<V::Output> {
        let source = self.source.as_mut()?;
        let mut next = None;
        let read = || {
            let end = source.read(|value| {
                next = value;
                next.is_none()
            });
            end.or_else(|| source.known_end())
        };
        match panic::catch_unwind(AssertUnwindSafe(read)) {
            Ok(None) => {}
            Ok(Some(completion)) => self.end(Ok(completion)),
            Err(payload) => self.end(Err(payload)),
        }
        next
    }

    /// Releases the source. After a panic it is abandoned, and the panic goes on (rule 11).
    #[cold]
    fn end(&mut self, outcome: thread::Result<Completion<V::Failure>>) {
        shielded(|shield| {
            match shield.attempt(|| outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)))
            {
                Some(completion) => {
                    self.unread.push_back(Read::Completion(completion));
                    shield.attempt(|| drop(self.source.take()));
                }
                None => shield.clean_up(|| {
                    self.unread.push_back(Read::Abandoned(Abandonment::here()));
                    drop(self.source.take());
                }),
            }
        });
    }
}

impl<V: Pull> Pulled<V::Output, V::Failure> for Puller<V> {
    fn read(&mut self) -> Read<V::Output, V::Failure> {
        if self.unread.is_empty()
            && let Some(value) = self.pull()
        {
            return Read::Value(value);
        }
        self.unread.pop_front().expect("a source that has no value has ended")
    }
}
