use std::sync::Arc;

use super::support::{exhaustive, spawn};
use crate::sync::{EventCount, SpinLock};

/// loom has no `SeqCst`, so the jobs are under a lock.
#[test]
fn each_notification_reaches_a_waiter_that_needs_it() {
    exhaustive(|| {
        let shared = Arc::new((SpinLock::new(0_u8), EventCount::default()));
        let workers = [shared.clone(), shared.clone()].map(|shared| {
            spawn(move || {
                let take = || {
                    let mut jobs = shared.0.lock();
                    jobs.checked_sub(1).map(|left| *jobs = left)
                };
                while shared.1.wait(None, take).is_none() {}
            })
        });
        for _ in &workers {
            *shared.0.lock() += 1;
            shared.1.notify_one();
        }
        workers.into_iter().for_each(|worker| worker.join().unwrap());
    });
}
