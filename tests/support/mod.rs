//! What the test crates share.

#![allow(dead_code, reason = "each test crate uses a part")]

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

/// Long enough for a loaded machine. Only a hang gets here.
pub const DEADLINE: Duration = Duration::from_secs(60);

pub const fn ms(n: u64) -> Duration {
    Duration::from_millis(n)
}

/// Runs `test`, and fails if it has not returned by the deadline.
pub fn within_deadline<R: Send + 'static>(test: impl FnOnce() -> R + Send + 'static) -> R {
    run_on(thread::Builder::new(), test)
}

/// Like [`within_deadline`], on a stack that recursion over the input would overflow.
pub fn on_small_stack<R: Send + 'static>(test: impl FnOnce() -> R + Send + 'static) -> R {
    run_on(thread::Builder::new().stack_size(512 << 10), test)
}

fn run_on<R: Send + 'static>(
    builder: thread::Builder,
    test: impl FnOnce() -> R + Send + 'static,
) -> R {
    let (alive, ended) = mpsc::channel::<()>();
    let thread = builder.spawn(move || {
        let _alive = alive;
        test()
    });
    assert_eq!(ended.recv_timeout(DEADLINE), Err(RecvTimeoutError::Disconnected), "the test hung");
    thread.unwrap().join().unwrap_or_else(|payload| panic::resume_unwind(payload))
}

/// The message that `code` panics with.
#[track_caller]
pub fn panic_message<R>(code: impl FnOnce() -> R) -> String {
    let Err(payload) = panic::catch_unwind(AssertUnwindSafe(code)) else {
        panic!("expected a panic")
    };
    let text = payload.downcast_ref::<&str>().map(ToString::to_string);
    text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()
}

/// Counts the [`Token`]s that are alive.
#[derive(Clone, Debug, Default)]
pub struct Census(Arc<AtomicUsize>);

#[derive(Debug)]
pub struct Token(Census);

impl Census {
    pub fn token(&self) -> Token {
        self.0.fetch_add(1, Ordering::SeqCst);
        Token(self.clone())
    }

    pub fn alive(&self) -> usize {
        self.0.load(Ordering::SeqCst)
    }
}

impl Clone for Token {
    fn clone(&self) -> Self {
        self.0.token()
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        self.0.0.fetch_sub(1, Ordering::SeqCst);
    }
}

/// A list that closures on any thread can add to.
#[derive(Debug)]
pub struct Log<T>(Arc<Mutex<Vec<T>>>);

impl<T> Log<T> {
    pub fn new() -> Self {
        Self(Arc::default())
    }

    pub fn push(&self, entry: T) {
        self.0.lock().unwrap().push(entry);
    }

    /// A closure that pushes its argument.
    pub fn writer(&self) -> impl Fn(T) + Clone + use<T> {
        let log = self.clone();
        move |entry| log.push(entry)
    }

    /// Empties the log.
    pub fn take(&self) -> Vec<T> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// Blocks threads until it is opened.
#[derive(Clone, Debug, Default)]
pub struct Latch(Arc<(Mutex<bool>, Condvar)>);

impl Latch {
    pub fn open(&self) {
        *self.0.0.lock().unwrap() = true;
        self.0.1.notify_all();
    }

    pub fn wait(&self) {
        let (is_open, changed) = &*self.0;
        let waited = changed.wait_timeout_while(is_open.lock().unwrap(), DEADLINE, |open| !*open);
        assert!(*waited.unwrap().0, "the latch was never opened");
    }
}
