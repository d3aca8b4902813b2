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
use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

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
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let server = Self { address: listener.local_addr()?, shared: Arc::default() };
        let shared = server.shared.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let shared = shared.clone();
                thread::spawn(move || shared.serve(stream));
            }
        });
        Ok(server)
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
    fn serve(&self, mut stream: TcpStream) -> io::Result<()> {
        let (client, path) = (stream.peer_addr()?, read_path(&stream)?);
        let is_first = self.open(client, &stream, &path)?;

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
        let length = BODY.len();
        write!(
            stream,
            "HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n"
        )?;
        stream.write_all(&BODY)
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

fn read_path(stream: &TcpStream) -> io::Result<String> {
    let lines = BufReader::new(stream).lines();
    let head = lines.take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    let head = head.collect::<io::Result<Vec<_>>>()?;
    Ok(head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default().to_owned())
}
