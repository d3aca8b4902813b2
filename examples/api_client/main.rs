//! Calls an API at most ten times a second and three at a time, retries included.
//!
//! Run it with `cargo run --example api_client`. It starts a server of its own, which turns some
//! requests away, and counts for itself whether the client kept to the limits.

#[path = "../support/http.rs"]
mod http;
mod server;
#[cfg(test)]
mod tests;

use std::fmt;
use std::time::Duration;

use anyhow::{Context, Error, Result, anyhow};
use penstock::operators::{Limiter, RetryPolicy};
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::schedulers::ThreadPool;

use server::Server;

const IN_FLIGHT: usize = 3;
const PER_SECOND: usize = 10;

/// The server counts a request when it arrives, and one may take longer on its way than the next.
const SECOND_AND_MARGIN: Duration = Duration::from_millis(1200);

/// The pipeline: the answer to each of `urls`, in their order, or a failure once `limit` has passed.
fn fetch_all(
    urls: Vec<String>,
    limit: Duration,
) -> impl Publisher<Output = String, Failure = Error> {
    // The HTTP client blocks, so it has threads of its own, and the timers are never kept waiting.
    let (agent, network, clock) = (http::agent(), ThreadPool::new(IN_FLIGHT), ThreadPool::global());
    let limiter = Limiter::new(PER_SECOND, SECOND_AND_MARGIN, clock.clone());
    let policy = RetryPolicy::new(3)
        .backoff(Duration::from_millis(100), 2.0)
        .when(|error: &Error| error.downcast_ref::<Refusal>().is_none_or(Refusal::may_pass))
        .delay_from(|error| error.downcast_ref::<Refusal>()?.retry_after);

    let fetch = move |url: String| {
        let agent = agent.clone();
        // `pace` is inside what is retried, so each attempt counts.
        Just::new(url)
            .pace(limiter.clone())
            .receive_on(network.clone())
            .set_failure_type()
            .try_map(move |url| get(&agent, &url).with_context(|| format!("could not get {url}")))
            .retry_with(policy.clone(), clock.clone())
    };
    urls.publisher()
        .set_failure_type()
        .flat_map_ordered(Demand::max(IN_FLIGHT), fetch)
        .deadline_with(limit, ThreadPool::global(), move || anyhow!("not done within {limit:?}"))
}

/// An answer other than 200.
#[derive(Debug)]
struct Refusal {
    status: u16,
    retry_after: Option<Duration>,
}

impl Refusal {
    fn may_pass(&self) -> bool {
        self.status == 429 || self.status >= 500
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the server answered {}", self.status)
    }
}

impl std::error::Error for Refusal {}

fn get(agent: &ureq::Agent, url: &str) -> Result<String> {
    let mut response = agent.get(url).config().http_status_as_error(false).build().call()?;
    if response.status() != 200 {
        let seconds = response.headers().get("retry-after");
        let seconds = seconds.and_then(|value| value.to_str().ok()?.parse().ok());
        let retry_after = seconds.map(Duration::from_secs);
        return Err(Refusal { status: response.status().as_u16(), retry_after }.into());
    }
    Ok(response.body_mut().read_to_string()?)
}

fn main() -> Result<()> {
    let server = Server::start()?;
    let urls = (1..=25).map(|id| server.url(&format!("items/{id}"))).collect();
    let items = fetch_all(urls, Duration::from_secs(30)).inspect(|item| println!("got {item}"));
    items.last_value().wait()?;
    println!("\nThe server counted: {:#?}", server.counts());
    Ok(())
}
