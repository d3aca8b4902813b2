//! Who waits for whom, across all serializers. Only senders past a backlog come here.
//!
//! A thread that waits gives up no turn, so a cycle can only be closed by a thread that starts to
//! wait, and that thread sees the rest of it. The graph therefore never holds one.

use crate::sync::{Mutex, ThreadToken, global};

struct Wait {
    waiter: ThreadToken,
    holder: ThreadToken,
    /// The address of the serializer.
    at: usize,
}

global! {
    static WAITS: Mutex<Vec<Wait>> = Mutex::new(Vec::new());
}

/// Records that `waiter` waits for `holder`, or returns `false` if that would deadlock.
pub(in crate::primitives) fn start_waiting(
    waiter: ThreadToken,
    holder: ThreadToken,
    at: usize,
) -> bool {
    let mut waits = WAITS.lock();
    // A thread that woke for no reason is still on record.
    waits.retain(|wait| wait.waiter != waiter);
    let awaited_by = |thread: &ThreadToken| {
        waits.iter().find(|wait| wait.waiter == *thread).map(|wait| wait.holder)
    };
    if std::iter::successors(Some(holder), awaited_by).any(|thread| thread == waiter) {
        return false;
    }
    waits.push(Wait { waiter, holder, at });
    true
}

/// Forgets those who wait at a serializer. The waker does this, so no stale wait is ever seen.
pub(in crate::primitives) fn stop_waiting_at(at: usize) {
    WAITS.lock().retain(|wait| wait.at != at);
}
