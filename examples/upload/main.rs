//! Uploads a file over HTTP with a progress bar, to a server that hangs up on the first attempt.
//!
//! Run it with `cargo run --example upload`. The pipeline is in `upload.rs`.

#[path = "../support/http.rs"]
mod http;
mod server;
#[cfg(test)]
mod tests;
mod upload;

use std::error::Error;
use std::io::{self, Read, Write};
use std::time::Duration;

use penstock::operators::Throttle;
use penstock::prelude::*;
use penstock::schedulers::ThreadPool;

use server::Server;
use upload::{Event, upload};

const SIZE: u64 = 1 << 20;

/// A file that is read slowly enough to watch.
struct SlowFile;

impl Read for SlowFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        std::thread::sleep(Duration::from_millis(15));
        io::repeat(0).take(16 << 10).read(buffer)
    }
}

fn run(out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let server = Server::start()?;
    let events = upload(server.url("flaky"), SIZE, || SlowFile)
        // `Latest` keeps the last value, which is the result.
        .throttle(Duration::from_millis(100), ThreadPool::global(), Throttle::Latest);

    for event in events.values(Demand::max(1)).blocking_iter() {
        match event? {
            Event::Progress { attempt, percent } => {
                let bar = "=".repeat(percent as usize * 40 / 100);
                writeln!(out, "attempt {attempt} |{bar:40}| {percent:3}%")?;
            }
            Event::Stored { receipt } => writeln!(out, "done: {receipt}")?,
        }
    }
    for received in server.received.try_iter() {
        writeln!(out, "The server read {received} of {SIZE} bytes.")?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    run(&mut io::stdout())
}
