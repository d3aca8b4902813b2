//! Reads a paged list over HTTP: the start of it, all of it, and one with a broken page.
//!
//! Run it with `cargo run --example paging`. It serves the lists to itself.

#[path = "../support/http.rs"]
mod http;
mod server;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use penstock::prelude::*;
use penstock::publishers::{Future, paginate};
use penstock::schedulers::ThreadPool;

use server::Server;

/// The items of one page, and the URL of the next.
type Page = (Vec<String>, Option<String>);

/// The pipeline: every item of the list at `url`. A page is fetched once the one before is used up.
fn items(url: String) -> impl Publisher<Output = String, Failure = ureq::Error> {
    // The HTTP client blocks, so it gets a thread of its own.
    let (agent, network) = (http::agent(), ThreadPool::new(1));
    paginate(url, move |url| {
        let agent = agent.clone();
        Future::lazy(move |promise| promise.resolve(get(&agent, &url)))
            .subscribe_on(network.clone())
    })
    .concat_map(|page| page.publisher().set_failure_type())
}

fn get(agent: &ureq::Agent, url: &str) -> Result<Page, ureq::Error> {
    let mut response = agent.get(url).call()?;
    let next = response.headers().get("next-page");
    let next = next.map(|url| String::from_utf8_lossy(url.as_bytes()).into_owned());
    Ok((response.body_mut().read_to_string()?.lines().map(String::from).collect(), next))
}

fn run(out: &mut impl Write) -> io::Result<()> {
    let server = Server::start()?;
    for (title, list, wanted) in [
        ("The first four", "rivers", 4),
        ("All of them", "rivers", usize::MAX),
        ("All of a list whose third page is broken", "broken", usize::MAX),
    ] {
        let result = items(server.url(list)).prefix(wanted).all_values().wait();
        writeln!(out, "{title}")?;
        server.take_log().iter().try_for_each(|line| writeln!(out, "  {line}"))?;
        match result {
            Ok(items) => writeln!(out, "  got {}\n", items.join(", "))?,
            Err(error) => writeln!(out, "  failed: {error}\n")?,
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    run(&mut io::stdout())
}
