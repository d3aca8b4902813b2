//! The schedulers, on real threads and real time.

mod pool;
mod repeating;
mod run_loop;
mod run_loop_sink;
mod run_loop_source;
mod timer;

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::time::Duration;

use penstock::schedulers::Scheduler;

/// How long a test waits before it calls something a hang.
const PATIENCE: Duration = Duration::from_secs(60);
const MILLISECOND: Duration = Duration::from_millis(1);
const HOUR: Duration = Duration::from_secs(3600);

#[track_caller]
fn next<T>(receiver: &Receiver<T>) -> T {
    receiver.recv_timeout(PATIENCE).expect("a message")
}

/// Everything that is sent until the last sender is dropped.
#[track_caller]
fn rest<T>(receiver: &Receiver<T>) -> Vec<T> {
    let mut messages = Vec::new();
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(message) => messages.push(message),
            Err(RecvTimeoutError::Disconnected) => return messages,
            Err(RecvTimeoutError::Timeout) => panic!("a sender was never dropped"),
        }
    }
}

/// Whether the work that held the sender has been dropped without sending.
fn is_freed<T>(receiver: &Receiver<T>) -> bool {
    matches!(receiver.try_recv(), Err(TryRecvError::Disconnected))
}

#[track_caller]
fn run_on<T: Send + 'static>(
    scheduler: &impl Scheduler,
    work: impl FnOnce() -> T + Send + 'static,
) -> T {
    let (sender, result) = mpsc::channel();
    scheduler.schedule(move || sender.send(work()).unwrap());
    next(&result)
}

/// Occupies one of the scheduler's threads until the result is dropped.
fn block(scheduler: &impl Scheduler) -> Sender<()> {
    let (release, released) = mpsc::channel::<()>();
    let (sender, started) = mpsc::channel();
    scheduler.schedule(move || {
        sender.send(()).unwrap();
        let _ = released.recv();
    });
    next(&started);
    release
}

#[track_caller]
fn panic_message<T>(action: impl FnOnce() -> T) -> String {
    let payload = panic::catch_unwind(AssertUnwindSafe(action)).err().expect("a panic");
    let literal = payload.downcast_ref::<&str>().map(|&message| message.to_owned());
    literal.or_else(|| payload.downcast_ref().cloned()).expect("a message")
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}
