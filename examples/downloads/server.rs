//! A small HTTP server on loopback, whose files behave as their paths say.
//!
//! | Path | Answer |
//! |---|---|
//! | `slow/MS/..` | after that many milliseconds |
//! | `flaky/..` | 503 the first time |
//! | `stalls/..` | none the first time |
//! | `crowd/N/..` | once `N` requests have been open at once |
//! | any other | 404 |

use std::collections::{HashMap, HashSet};
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use crate::http::{self, Request};

const BODY: [u8; 16 << 10] = [0; 16 << 10];

pub struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    tally: Mutex<Tally>,
    changed: Condvar,
}

#[derive(Default)]
struct Tally {
    /// The requests that have not been answered, by the client's address.
    open: HashMap<SocketAddr, TcpStream>,
    most_at_once: usize,
    seen: HashSet<String>,
}

impl Server {
    /// Serves until the program ends.
    pub fn start() -> io::Result<Self> {
        let shared = Arc::new(Shared::default());
        let handler = shared.clone();
        Ok(Self { address: http::serve(move |request| handler.serve(request))?, shared })
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}/{path}", self.address)
    }

    /// The most requests that clients were waiting on at any moment.
    pub fn most_at_once(&self) -> usize {
        self.shared.tally.lock().unwrap().most_at_once
    }
}

impl Shared {
    fn serve(&self, request: Request) -> io::Result<()> {
        let (stream, path) = (request.stream(), &request.path);
        let client = stream.peer_addr()?;
        let is_first = self.open(client, stream, path)?;

        let mut parts = path.split('/').skip(1);
        let kind = parts.next();
        let number = parts.next().and_then(|text| text.parse().ok()).unwrap_or(50);
        let status = match kind {
            Some("stalls") if is_first => return Ok(()),
            Some("slow" | "flaky" | "stalls") => {
                thread::sleep(Duration::from_millis(number as u64));
                if kind == Some("flaky") && is_first { "503 Service Unavailable" } else { "200 OK" }
            }
            Some("crowd") => {
                let tally = self.tally.lock().unwrap();
                drop(self.changed.wait_while(tally, |tally| tally.most_at_once < number));
                "200 OK"
            }
            _ => "404 Not Found",
        };

        // Before the answer, so that the client's next request cannot be counted with this one.
        self.tally.lock().unwrap().open.remove(&client);
        stream.set_nonblocking(false)?;
        request.respond(status, &[], &BODY)
    }

    /// Counts a request, and keeps its connection open. Returns whether `path` is new.
    fn open(&self, client: SocketAddr, stream: &TcpStream, path: &str) -> io::Result<bool> {
        stream.set_nonblocking(true)?;
        let mut tally = self.tally.lock().unwrap();
        tally.open.insert(client, stream.try_clone()?);
        tally.open.retain(|_, stream| is_waiting(stream));
        tally.most_at_once = tally.most_at_once.max(tally.open.len());
        self.changed.notify_all();
        Ok(tally.seen.insert(path.to_owned()))
    }
}

/// Whether the client has not hung up.
fn is_waiting(stream: &TcpStream) -> bool {
    stream.peek(&mut [0]).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
}
