//! The main queue: a scheduler whose thread belongs to the program.

mod inbox;
mod local;
#[cfg(all(feature = "web", target_family = "wasm", target_os = "unknown"))]
mod page;
mod scheduler;

use std::marker::PhantomData;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Duration;

use super::clock;
use crate::primitives::unwind::shielded;
use inbox::Inbox;

pub(crate) use local::Local;
pub use scheduler::RunLoopScheduler;

/// The main queue: runs work on the thread that made it, when that thread pumps it.
///
/// The loop stays on its thread, and [`scheduler`](Self::scheduler) gives the handle that operators
/// and other threads take. Work runs in the order it falls due. [`sink`](Self::sink) ends a
/// pipeline in a closure that need not be `Send`, and [`source`](Self::source) starts one with a
/// future that need not be.
///
/// A program with no event loop of its own blocks in [`run`](Self::run) or
/// [`run_until`](Self::run_until). One that has an event loop sets a
/// [wake hook](Self::set_wake_hook) and calls [`run_ready`](Self::run_ready). A web page calls
/// [`run_in_browser`](Self::run_in_browser).
///
/// Work may pump the loop again, as a modal dialog does. A panic in work passes to the caller of
/// the pump, and leaves the loop usable with the rest still queued. Dropping the loop drops its
/// pending work and its futures, and cancels its sinks.
///
/// ```
/// use std::{cell::Cell, rc::Rc, time::Duration};
/// use penstock::prelude::*;
/// use penstock::schedulers::{RunLoop, ThreadPool};
///
/// let main = RunLoop::new();
/// let total = Rc::new(Cell::new(0));
///
/// let squares = (1..=3).publisher().receive_on(ThreadPool::global()).map(|n| n * n);
/// let shown = Rc::clone(&total);
/// let _adding = main.sink(squares, move |square| shown.set(shown.get() + square));
///
/// assert!(main.run_until(Duration::from_secs(60), || total.get() == 14));
/// ```
///
/// No other thread can pump it:
///
/// ```compile_fail,E0277
/// let main = penstock::schedulers::RunLoop::new();
/// std::thread::spawn(move || main.run());
/// ```
#[doc(alias("main", "MainQueue", "DispatchQueue"))]
#[must_use]
pub struct RunLoop {
    inbox: Arc<Inbox>,
    stays_on_its_thread: PhantomData<*const ()>,
}

debug_fields!(RunLoop {});

impl RunLoop {
    /// An empty loop that belongs to the calling thread.
    pub fn new() -> Self {
        Self { inbox: Arc::new(Inbox::for_current_thread()), stays_on_its_thread: PhantomData }
    }

    /// The handle to pass to `receive_on` and the other operators, or to another thread.
    #[doc(alias = "handle")]
    pub fn scheduler(&self) -> RunLoopScheduler {
        RunLoopScheduler { inbox: Arc::clone(&self.inbox) }
    }

    /// Runs the work that is due, without waiting, and returns how many pieces that was.
    ///
    /// Work that arrives meanwhile is left for the next call, so an endless source cannot keep a
    /// window from being drawn.
    #[doc(alias("pump", "run_pending"))]
    pub fn run_ready(&self) -> usize {
        let limit = self.inbox.begin_round();
        let mut ran = 0;
        while let Some(job) = self.inbox.next_in_round(limit) {
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(job)) {
                // The host has spent its wake-up, and the round is not finished.
                self.inbox.announce_again();
                panic::resume_unwind(payload);
            }
            ran += 1;
        }
        ran
    }

    /// Runs work, waiting for more, until [`stop`](Self::stop).
    pub fn run(&self) {
        self.run_for(Duration::MAX);
    }

    /// Runs the work that falls due within `duration`, unless [`stop`](Self::stop) comes first.
    pub fn run_for(&self, duration: Duration) {
        self.run_until(duration, || false);
    }

    /// Runs work until `condition` holds, `timeout` passes or [`stop`](Self::stop) comes, and
    /// returns whether the condition holds.
    ///
    /// The condition is checked at the start, after each piece of work and at the end. Another
    /// thread that makes it true should schedule something, or it is noticed only then.
    pub fn run_until(&self, timeout: Duration, mut condition: impl FnMut() -> bool) -> bool {
        let deadline = clock::after(timeout);
        while !self.inbox.take_stop() {
            if condition() {
                return true;
            }
            let Some(job) = self.inbox.next_by(deadline) else { break };
            job();
        }
        condition()
    }

    /// The same as [`RunLoopScheduler::stop`].
    pub fn stop(&self) {
        self.scheduler().stop();
    }

    /// How long until there is work to run: zero if some is due, `None` if none is scheduled.
    #[must_use]
    pub fn next_deadline(&self) -> Option<Duration> {
        self.inbox.next_deadline().map(|deadline| deadline.saturating_sub(clock::now()))
    }

    /// Sets the function that wakes the program's own event loop, replacing any other.
    ///
    /// It is called when work is scheduled, delayed or not, on the thread that schedules it and
    /// with no lock held; and here, if work is already waiting. It is then not called again until
    /// [`run_ready`](Self::run_ready) has been. So the event loop should answer each call with
    /// `run_ready`, then sleep no longer than [`next_deadline`](Self::next_deadline): the hook is
    /// not called when a delay runs out.
    ///
    /// ```
    /// use std::sync::mpsc;
    /// use penstock::schedulers::{RunLoop, Scheduler};
    ///
    /// let main = RunLoop::new();
    /// let (proxy, events) = mpsc::channel();
    /// main.set_wake_hook(move || _ = proxy.send("wake"));
    ///
    /// main.scheduler().schedule(|| {});
    /// main.scheduler().schedule(|| {});
    /// assert_eq!(events.try_iter().collect::<Vec<_>>(), ["wake"]);
    /// assert_eq!(main.run_ready(), 2);
    /// ```
    pub fn set_wake_hook(&self, hook: impl Fn() + Send + Sync + 'static) {
        self.inbox.set_hook(Arc::new(hook));
    }

    /// Has the web page pump this loop from now on, and returns at once.
    ///
    /// It needs the `web` feature, and exists only on `wasm32-unknown-unknown`. Work runs as it
    /// does on [`Browser`](super::Browser), until the loop is dropped or given another
    /// [wake hook](Self::set_wake_hook). So keep the loop, in a component or with `mem::forget`.
    ///
    /// ```ignore
    /// use std::rc::Rc;
    /// use penstock::prelude::*;
    /// use penstock::schedulers::RunLoop;
    ///
    /// let main = RunLoop::new();
    /// main.run_in_browser();
    ///
    /// let title = Rc::<str>::from("Penstock");
    /// let starts_with = main.source(async move |letter: char| title.starts_with(letter));
    /// assert_eq!(starts_with('P').first_value().await, Ok(Some(true)));
    /// ```
    #[cfg(any(doc, all(feature = "web", target_family = "wasm", target_os = "unknown")))]
    pub fn run_in_browser(&self) {
        page::attach(self);
    }
}

impl Default for RunLoop {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for RunLoop {
    fn drop(&mut self) {
        // A future wakes its task as it goes. The inbox closes last so as to take that run, and drop
        // it here and not inside the waker.
        shielded(|shield| {
            shield.attempt(|| self.inbox.remove_hook());
            shield.attempt(|| local::release_all(&self.inbox));
            shield.attempt(|| self.inbox.close());
        });
    }
}
