//! A queue, and the threads that serve it.
//!
//! There are always as many threads as unfinished jobs, up to the limit, so a job never waits
//! behind a blocked one while the limit allows another thread. Once [`Workers`] is dropped,
//! the threads empty the queue and end.

use std::sync::Arc;
use std::{io, thread};

use crossbeam::queue::SegQueue;

use super::job::{Job, run_contained};
use super::linger::Linger;
use crate::sync::{AtomicBool, AtomicUsize, EventCount, Mutex, Ordering, ThreadToken};

pub(super) struct Workers {
    name: String,
    limit: usize,
    /// Only written under `starting`.
    started: AtomicUsize,
    starting: Mutex<()>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    /// Its operations are `SeqCst`, as `changed` needs.
    queue: SegQueue<Job>,
    is_closed: AtomicBool,
    changed: EventCount,
    /// Jobs queued or running. It publishes no data, so its accesses are relaxed.
    unfinished: AtomicUsize,
    /// The token of the thread that started last.
    newest_thread: AtomicUsize,
}

impl Workers {
    pub(super) fn new(name: String, limit: usize) -> Self {
        Self {
            name,
            limit,
            started: AtomicUsize::new(0),
            starting: Mutex::new(()),
            shared: Arc::default(),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn limit(&self) -> usize {
        self.limit
    }

    pub(super) fn is_sole_thread_current(&self) -> bool {
        self.limit == 1
            && self.shared.newest_thread.load(Ordering::Relaxed) == ThreadToken::current().bits()
    }

    pub(super) fn push(&self, job: Job) {
        let unfinished = self.shared.unfinished.fetch_add(1, Ordering::Relaxed) + 1;
        let wanted = unfinished.min(self.limit);
        if self.started.load(Ordering::Relaxed) < wanted
            && let Err(error) = self.grow_to(wanted)
            // If the system refuses another thread, those there are will get to the job.
            && self.started.load(Ordering::Relaxed) == 0
        {
            self.shared.unfinished.fetch_sub(1, Ordering::Relaxed);
            panic!("could not start a thread for `{}`: {error}", self.name);
        }
        self.shared.queue.push(job);
        self.shared.changed.notify_one();
    }

    #[cold]
    fn grow_to(&self, wanted: usize) -> io::Result<()> {
        let _starting = self.starting.lock();
        for started in self.started.load(Ordering::Relaxed)..wanted {
            let shared = Arc::clone(&self.shared);
            thread::Builder::new().name(self.name.clone()).spawn(move || shared.serve())?;
            self.started.store(started + 1, Ordering::Relaxed);
        }
        Ok(())
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.shared.is_closed.store(true, Ordering::SeqCst);
        self.shared.changed.notify_all();
    }
}

impl Shared {
    fn serve(&self) {
        self.newest_thread.store(ThreadToken::current().bits(), Ordering::Relaxed);
        let mut linger = Linger::default();
        while let Some(job) = self.next_job(&mut linger) {
            run_contained(job);
            self.unfinished.fetch_sub(1, Ordering::Relaxed);
        }
    }

    fn next_job(&self, linger: &mut Linger) -> Option<Job> {
        let look = || {
            let is_closed = self.is_closed.load(Ordering::SeqCst);
            Some(self.queue.pop()).filter(|job| job.is_some() || is_closed)
        };
        let mut found = look().or_else(|| linger.look_for(&self.queue).map(Some));
        while found.is_none() {
            found = self.changed.wait(None, look).or_else(look);
        }
        found.flatten()
    }
}
