//! Reads a pipeline in place.

use std::panic::{self, AssertUnwindSafe};
use std::thread;

use super::read::{Read, Unread};
use crate::primitives::unwind::shielded;
use crate::protocol::Pull;
use crate::subscribers::lost::Abandonment;
use crate::subscribers::mailbox::Contents;
use crate::{Completion, Demand};

pub(super) trait Pulled<T, E>: Send {
    /// `None` if only the end is left.
    fn next(&mut self) -> Option<T>;

    /// Called once, after that.
    fn end(&mut self) -> Read<T, E>;
}

pub(super) struct Puller<V: Pull> {
    /// Absent once its end is among the `unread`.
    source: Option<V>,
    unread: Unread<V::Output, V::Failure>,
}

impl<V: Pull> Puller<V> {
    pub(super) fn new(source: V, prefetch: Demand) -> Self {
        let mut this = Self { source: Some(source), unread: Unread::new() };
        let mut demand = prefetch;
        while !demand.is_none()
            && let Some(value) = this.pull(demand == Demand::ONE)
        {
            this.unread.values.push_back(value);
            demand -= 1;
        }
        this
    }

    /// Like a subscription, it looks for the end only after the last value that is demanded.
    #[inline]
    fn pull(&mut self, is_last: bool) -> Option<V::Output> {
        let source = self.source.as_mut()?;
        let mut next = None;
        let read = || {
            let end = source.read(|value| {
                next = value;
                next.is_none()
            });
            if is_last { end.or_else(|| source.known_end()) } else { end }
        };
        if let Some(outcome) = panic::catch_unwind(AssertUnwindSafe(read)).transpose() {
            self.release(outcome);
        }
        next
    }

    /// After a panic the pipeline is abandoned, and the panic goes on (rule 11).
    #[cold]
    fn release(&mut self, outcome: thread::Result<Completion<V::Failure>>) {
        shielded(|shield| {
            match shield.attempt(|| outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)))
            {
                Some(completion) => {
                    self.unread.end = Some(Ok(completion));
                    shield.attempt(|| drop(self.source.take()));
                }
                None => shield.clean_up(|| {
                    self.unread.end = Some(Err(Abandonment::here()));
                    drop(self.source.take());
                }),
            }
        });
    }
}

impl<V: Pull> Pulled<V::Output, V::Failure> for Puller<V> {
    fn next(&mut self) -> Option<V::Output> {
        self.unread.values.pop_front().or_else(|| self.pull(true))
    }

    fn end(&mut self) -> Read<V::Output, V::Failure> {
        self.unread.take().expect("a source that has no value has ended")
    }
}
