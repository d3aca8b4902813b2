//! Where a subscriber leaves things for one reader, who awaits them or blocks.

use std::mem;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use super::lost;
use crate::primitives::Link;
use crate::sync::{self, AtomicUsize, EventCount, Ordering, SpinLock, Stopwatch};
use crate::{Demand, Subscription};

/// What a mailbox holds. It is kept under a lock, so it may move a user's value but not drop one.
pub(crate) trait Contents {
    type Item;

    /// `None` means that the reader has to wait.
    fn take(&mut self) -> Option<Self::Item>;
}

pub(crate) struct Mailbox<C> {
    pub(crate) upstream: Link,
    state: SpinLock<State<C>>,
    changed: EventCount,
    /// Counted under the lock, for a reader to spin on before it blocks. It orders nothing.
    posts: AtomicUsize,
}

struct State<C> {
    contents: C,
    /// Stored under the same lock as the look that found nothing, so no post is missed.
    reader: Option<Waker>,
}

impl<C: Contents> Mailbox<C> {
    /// A mailbox that will ask its upstream for `demand`.
    pub(crate) fn new(demand: Demand, contents: C) -> Self {
        Self {
            upstream: Link::new(demand),
            state: SpinLock::new(State { contents, reader: None }),
            changed: EventCount::default(),
            posts: AtomicUsize::new(0),
        }
    }

    /// Changes the contents and wakes the reader.
    #[inline]
    pub(crate) fn post(&self, put: impl FnOnce(&mut C)) {
        let mut state = self.state.lock();
        put(&mut state.contents);
        self.posts.store(self.posts.load(Ordering::Relaxed).wrapping_add(1), Ordering::Relaxed);
        let reader = state.reader.take();
        drop(state);
        self.changed.notify_all();
        if let Some(reader) = reader {
            reader.wake();
        }
    }

    /// Exchanges the contents for `empty`.
    pub(crate) fn swap(&self, empty: &mut C) {
        mem::swap(&mut self.state.lock().contents, empty);
    }

    pub(crate) fn poll(&self, cx: &Context<'_>) -> Poll<C::Item> {
        // Declared before the lock, so that a waker is neither cloned nor dropped under it.
        let mut waker = Some(cx.waker().clone());
        let mut state = self.state.lock();
        let Some(item) = state.contents.take() else {
            mem::swap(&mut state.reader, &mut waker);
            return Poll::Pending;
        };
        Poll::Ready(item)
    }

    /// Blocks for the next item, or panics if only this thread could deliver it.
    ///
    /// A writer that `is_busy` is left to get ahead, so that it need not wake the reader each time.
    #[track_caller]
    pub(crate) fn wait(&self, is_busy: bool) -> C::Item {
        let posts = self.posts.load(Ordering::Relaxed);
        if let Some(item) = self.state.lock().contents.take() {
            return item;
        }
        let has_news = || self.posts.load(Ordering::Relaxed) != posts;
        if is_busy {
            sync::pause();
            sync::yield_briefly(has_news);
        } else {
            sync::spin_briefly(has_news);
        }
        if let Some(item) = self.state.lock().contents.take() {
            return item;
        }
        loop {
            // Asked before looking, so that an item on its way here is not taken for a deadlock.
            let is_stuck = self.upstream.needs_current_thread();
            let patience = if is_stuck { Duration::ZERO } else { lost::RECHECK_PERIOD };
            if let Some(item) = self.wait_timeout(patience) {
                return item;
            }
            if is_stuck {
                lost::panic_on_own_thread();
            }
        }
    }

    pub(crate) fn wait_timeout(&self, timeout: Duration) -> Option<C::Item> {
        let start = Stopwatch::start();
        let take = || self.state.lock().contents.take();
        while let Some(left) = timeout.checked_sub(start.elapsed()).filter(|left| !left.is_zero()) {
            if let Some(item) = self.changed.wait(Some(left), take).or_else(take) {
                return Some(item);
            }
        }
        take()
    }
}
