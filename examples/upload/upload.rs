//! The pipeline.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;
use std::time::Duration;

use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{Emitter, Overflow, create};
use penstock::schedulers::ThreadPool;

use crate::http;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Progress { attempt: u32, percent: u64 },
    Stored { receipt: String },
}

/// Sends the first `size` bytes of the file that `open` returns, in up to three attempts.
///
/// A subscriber that is behind gets only the newest progress, and always the result. A file that
/// is shorter than `size` fails with `UnexpectedEof`.
pub fn upload<R: Read>(
    url: String,
    size: u64,
    open: impl FnOnce() -> R + Clone + Send + 'static,
) -> impl Publisher<Output = Event, Failure = ureq::Error> {
    // Each attempt gets a clone of the closure, so what must last goes in an `Arc`.
    let attempts = Arc::new(AtomicU32::new(1));
    let policy = RetryPolicy::new(2).backoff(Duration::from_millis(200), 2.0).when(may_pass);

    create(Overflow::DropOldest(1), move |emitter| {
        let attempt = attempts.fetch_add(1, Ordering::Relaxed);
        thread::spawn(move || {
            let body = Body { file: open().take(size), size, attempt, emitter: &emitter };
            emitter.resolve(put(&url, body).map(|receipt| Event::Stored { receipt }));
        });
        // There is nothing to tear down: the body notices a cancel at its next read.
        || {}
    })
    .retry_with(policy, ThreadPool::global())
}

/// Whether another attempt could end differently.
fn may_pass(error: &ureq::Error) -> bool {
    match error {
        ureq::Error::StatusCode(400..500) => false,
        // The kind does not tell: a server that hangs up is an `UnexpectedEof` too.
        ureq::Error::Io(error) => !error.get_ref().is_some_and(|cause| cause.is::<ShortFile>()),
        _ => true,
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the file ended after {read} of {size} bytes")]
struct ShortFile {
    read: u64,
    size: u64,
}

fn put(url: &str, mut body: Body<'_, impl Read>) -> Result<String, ureq::Error> {
    let request = http::agent().put(url).header("Content-Length", body.size);
    request.send(ureq::SendBody::from_reader(&mut body))?.body_mut().read_to_string()
}

/// Reports how far the HTTP client has read, and stops it after a cancel.
struct Body<'a, R> {
    file: io::Take<R>,
    size: u64,
    attempt: u32,
    emitter: &'a Emitter<Event, ureq::Error>,
}

impl<R: Read> Read for Body<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.emitter.is_cancelled() {
            return Err(io::Error::other("the upload was cancelled"));
        }
        let count = self.file.read(buffer)?;
        let (read, size) = (self.size - self.file.limit(), self.size);
        if count > 0 {
            let percent = read * 100 / size;
            self.emitter.send(Event::Progress { attempt: self.attempt, percent });
        } else if read < size && !buffer.is_empty() {
            // The client would go on asking for the bytes that were announced.
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, ShortFile { read, size }));
        }
        Ok(count)
    }
}
