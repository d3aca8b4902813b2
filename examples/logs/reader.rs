//! Reads lines on a thread of its own, into a channel that can be ended while a read blocks.

use std::io::{ErrorKind, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::{fmt, mem, thread};

use anyhow::{Context, Error, Result};
use penstock::Completion;
use penstock::publishers::{Channel, Sender, channel};

pub type Lines = Channel<Vec<u8>, Error>;

/// The failure that stands for Ctrl-C.
#[derive(Debug)]
pub struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

pub struct Reader {
    sender: Sender<Vec<u8>, Error>,
    /// The start of the next line. It is locked while a block is sent, so an end waits for that.
    unsent: Mutex<Vec<u8>>,
    is_interrupted: AtomicBool,
}

pub fn new() -> (Arc<Reader>, Lines) {
    let (sender, lines) = channel(1024);
    let (unsent, is_interrupted) = Default::default();
    (Arc::new(Reader { sender, unsent, is_interrupted }), lines)
}

impl Reader {
    pub fn start(self: Arc<Self>, input: impl Read + Send + 'static) {
        thread::spawn(move || self.end(self.read(input)));
    }

    /// Ends the lines after those that have been read.
    pub fn interrupt(&self) {
        self.is_interrupted.store(true, Ordering::Relaxed);
        self.end(Err(Interrupted.into()));
    }

    fn read(&self, mut input: impl Read) -> Result<()> {
        let mut block = vec![0; 16 << 10];
        while !self.is_interrupted.load(Ordering::Relaxed) {
            match input.read(&mut block) {
                Ok(0) => return Ok(()),
                Ok(len) => self.send(&block[..len])?,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error).context("could not read the log"),
            }
        }
        Err(Interrupted.into())
    }

    /// Blocks while the pipeline is behind.
    fn send(&self, block: &[u8]) -> Result<()> {
        let mut unsent = self.unsent.lock().unwrap();
        for piece in block.split_inclusive(|byte| *byte == b'\n') {
            unsent.extend_from_slice(piece);
            if piece.ends_with(b"\n") {
                self.sender.send(mem::take(&mut unsent))?;
            }
        }
        Ok(())
    }

    /// The first end counts.
    fn end(&self, result: Result<()>) {
        let mut unsent = self.unsent.lock().unwrap();
        if !unsent.is_empty() {
            // If the channel is closed, so is the pipeline that would count it.
            _ = self.sender.send(mem::take(&mut unsent));
        }
        self.sender
            .send_completion(result.map_or_else(Completion::Failure, |()| Completion::Finished));
    }
}
