//! A search that is as slow as the page asks, and notices when the page hangs up.

use std::io::{ErrorKind, Read};
use std::net::TcpStream;
use std::sync::Mutex;
use std::time::Duration;

const RIVERS: &str = include_str!("../rivers.tsv");
const MAX_DELAY: u64 = 5_000;

pub enum Outcome {
    /// A line for each river, with tabs between its fields.
    Answered(String),
    Failed,
    Aborted,
}

#[derive(Default)]
pub struct Searches(Mutex<Counts>);

#[derive(Clone, Copy, Default)]
struct Counts {
    received: u64,
    answered: u64,
    aborted: u64,
    failed: u64,
}

impl Searches {
    pub fn run(&self, parameters: &str, client: &TcpStream) -> Outcome {
        let parameter = |name| {
            let mut pairs = form_urlencoded::parse(parameters.as_bytes());
            pairs.find(|(key, _)| key == name).map(|(_, value)| value).unwrap_or_default()
        };
        let query = parameter("q");
        let delay = Duration::from_millis(parameter("delay").parse().unwrap_or(0).min(MAX_DELAY));
        self.0.lock().unwrap().received += 1;

        let has_hung_up = hangs_up_within(delay, client);
        let counts = &mut *self.0.lock().unwrap();
        let (word, count, outcome) = if has_hung_up {
            ("aborted", &mut counts.aborted, Outcome::Aborted)
        } else if query.contains('!') {
            ("failed", &mut counts.failed, Outcome::Failed)
        } else {
            ("answered", &mut counts.answered, Outcome::Answered(matches(&query)))
        };
        *count += 1;
        println!("{word:>8} {query:?}");
        outcome
    }

    /// As JSON.
    pub fn counts(&self) -> String {
        let Counts { received, answered, aborted, failed } = *self.0.lock().unwrap();
        format!(
            r#"{{"received":{received},"answered":{answered},"aborted":{aborted},"failed":{failed}}}"#
        )
    }
}

fn matches(query: &str) -> String {
    let query = query.to_lowercase();
    RIVERS.split_inclusive('\n').filter(|line| line.to_lowercase().contains(&query)).collect()
}

/// A client has no more to say after its request, so a read returns early only if it has gone.
fn hangs_up_within(delay: Duration, mut client: &TcpStream) -> bool {
    if delay.is_zero() {
        return false;
    }
    let read = client.set_read_timeout(Some(delay)).and_then(|()| client.read(&mut [0]));
    !read.is_err_and(|error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut))
}
