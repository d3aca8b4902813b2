//! A queue, and the threads that serve it.
//!
//! There are always as many threads as unfinished jobs, up to the limit, so a job never waits
//! behind a blocked one while the limit allows another thread. The queue disconnects when
//! [`Workers`] is dropped, and the threads end once they have emptied it.

use std::sync::Arc;
use std::{io, thread};

use crossbeam::channel::{self, Receiver, Select, Sender};

use super::job::{Job, run_contained};
use super::linger::Linger;
use crate::sync::{AtomicUsize, Mutex, Ordering, ThreadToken};

pub(super) struct Workers {
    name: String,
    limit: usize,
    queue: Sender<Job>,
    /// Only written under `starting`.
    started: AtomicUsize,
    starting: Mutex<()>,
    shared: Arc<Shared>,
}

struct Shared {
    queue: Receiver<Job>,
    /// Jobs queued or running. It publishes no data, so its accesses are relaxed.
    unfinished: AtomicUsize,
    /// The token of the thread that started last.
    newest_thread: AtomicUsize,
}

impl Workers {
    pub(super) fn new(name: String, limit: usize) -> Self {
        let (sender, receiver) = channel::unbounded();
        Self {
            name,
            limit,
            queue: sender,
            started: AtomicUsize::new(0),
            starting: Mutex::new(()),
            shared: Arc::new(Shared {
                queue: receiver,
                unfinished: AtomicUsize::new(0),
                newest_thread: AtomicUsize::new(0),
            }),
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
        self.queue.send(job).expect("`shared` keeps the receiver alive");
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
        if let Some(job) = self.queue.try_recv().ok().or_else(|| linger.look_for(&self.queue)) {
            return Some(job);
        }
        // `recv` would always yield before it parks, which on a busy machine can cost a time slice.
        // `Linger` rations its yields.
        let mut select = Select::new();
        select.recv(&self.queue);
        select.select().recv(&self.queue).ok()
    }
}
