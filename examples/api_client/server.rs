//! Serves `/items/N`, and turns some first attempts away. `/closed` asks for an hour's wait.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, thread};

use crate::http::{self, Request};

const SECOND: Duration = Duration::from_secs(1);

/// How long an answer takes, so that requests overlap.
const WORK: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, Default)]
pub struct Counts {
    pub requests: usize,
    pub most_in_a_second: usize,
    pub most_in_flight: usize,
    /// Retries that came before the time that `Retry-After` had named.
    pub too_early: usize,
}

#[derive(Default)]
struct Books {
    counts: Counts,
    last_second: Vec<Instant>,
    in_flight: usize,
    /// When each path that has been answered may be asked for again.
    not_before: HashMap<String, Instant>,
}

pub struct Server {
    address: SocketAddr,
    books: Arc<Mutex<Books>>,
}

impl Server {
    pub fn start() -> io::Result<Self> {
        let books = Arc::new(Mutex::default());
        let shared = books.clone();
        Ok(Self { address: http::serve(move |request| answer(request, &shared))?, books })
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}/{path}", self.address)
    }

    pub fn counts(&self) -> Counts {
        self.books.lock().unwrap().counts.clone()
    }
}

impl Books {
    /// Returns whether it is a retry.
    fn arrive(&mut self, path: &str) -> bool {
        let (now, counts) = (Instant::now(), &mut self.counts);
        self.last_second.retain(|earlier| now - *earlier < SECOND);
        self.last_second.push(now);
        self.in_flight += 1;
        counts.requests += 1;
        counts.most_in_a_second = counts.most_in_a_second.max(self.last_second.len());
        counts.most_in_flight = counts.most_in_flight.max(self.in_flight);
        let not_before = self.not_before.get(path);
        counts.too_early += usize::from(not_before.is_some_and(|time| now < *time));
        not_before.is_some()
    }

    fn leave(&mut self, path: &str, wait: Duration) {
        self.in_flight -= 1;
        self.not_before.insert(path.to_owned(), Instant::now() + wait);
    }
}

fn answer(request: Request, books: &Mutex<Books>) -> io::Result<()> {
    let is_retry = books.lock().unwrap().arrive(&request.path);
    thread::sleep(WORK);
    let id = request.path.strip_prefix("/items/").and_then(|id| id.parse::<u32>().ok());
    let (status, wait) = match id {
        Some(id) if !is_retry && id % 12 == 0 => ("429 Too Many Requests", Some(1)),
        Some(id) if !is_retry && id % 5 == 0 => ("503 Service Unavailable", None),
        Some(_) => ("200 OK", None),
        None if request.path == "/closed" => ("503 Service Unavailable", Some(3600)),
        None => ("404 Not Found", None),
    };
    books.lock().unwrap().leave(&request.path, SECOND * wait.unwrap_or(0));
    let header = wait.map(|seconds| ("Retry-After", seconds.to_string()));
    let body = id.map(|id| format!("item {id}")).unwrap_or_default();
    request.respond(status, header.as_slice(), body.as_bytes())
}
