//! Downloads files, no more than `--max` at a time, and draws when each one ran.
//!
//! ```text
//! cargo run --example downloads -- [--max N] [URL...]
//! ```
//!
//! With no URLs it serves some slow, flaky and stalling files to itself. The pipeline is in
//! `download.rs`.

mod download;
#[path = "../support/http.rs"]
mod http;
mod options;
mod server;
#[cfg(test)]
mod tests;
mod timeline;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use penstock::prelude::*;

use download::{Client, Report};
use options::{Options, USAGE};
use server::Server;

/// How long one attempt may take.
const PATIENCE: Duration = Duration::from_secs(30);
const DEMO_PATIENCE: Duration = Duration::from_millis(600);

const DEMO_FILES: [&str; 8] = [
    "slow/200/a.bin",
    "slow/100/b.bin",
    "flaky/c.bin",
    "slow/300/d.bin",
    "stalls/e.bin",
    "slow/150/f.bin",
    "slow/250/g.bin",
    "slow/100/h.bin",
];

fn main() -> io::Result<ExitCode> {
    run(std::env::args_os().skip(1), &mut io::stdout(), &mut io::stderr())
}

fn run(
    arguments: impl IntoIterator<Item = impl Into<std::ffi::OsString>>,
    out: &mut impl Write,
    errors: &mut impl Write,
) -> io::Result<ExitCode> {
    let reports = match Options::parse(arguments) {
        Ok(Options { help: true, .. }) => {
            writeln!(out, "{USAGE}")?;
            Vec::new()
        }
        Ok(Options { max, urls, .. }) if urls.is_empty() => demonstrate(max.unwrap_or(6), out)?,
        Ok(Options { max, urls, .. }) => {
            let reports = fetch(&Client::new(max.unwrap_or(6), PATIENCE), urls, out)?;
            timeline::draw(&reports, timeline::span(&reports), out)?;
            reports
        }
        Err(complaint) => {
            writeln!(errors, "error: {complaint}\n\n{USAGE}")?;
            return Ok(ExitCode::from(2));
        }
    };
    let failed = reports.iter().filter(|report| report.result.is_err()).count();
    if failed > 0 {
        writeln!(errors, "error: {failed} of {} downloads failed", reports.len())?;
    }
    Ok(ExitCode::from(u8::from(failed > 0)))
}

/// Fetches the same files one at a time and then `max` at a time, drawn to one scale.
fn demonstrate(max: usize, out: &mut impl Write) -> io::Result<Vec<Report>> {
    let mut all = Vec::new();
    for max in [1, max] {
        let server = Server::start()?;
        writeln!(out, "flat_map_max(Demand::max({max}), ..)\n")?;
        let urls = DEMO_FILES.map(|file| server.url(file)).to_vec();
        let reports = fetch(&Client::new(max, DEMO_PATIENCE), urls, out)?;
        let scale = timeline::span(&all).max(timeline::span(&reports));
        timeline::draw(&reports, scale, out)?;
        writeln!(out, "The server had at most {} open at once.\n", server.most_at_once())?;
        all.extend(reports);
    }
    Ok(all)
}

/// Prints a line for each download as it ends.
fn fetch(client: &Client, urls: Vec<String>, out: &mut impl Write) -> io::Result<Vec<Report>> {
    let (sender, ended) = mpsc::channel();
    let _downloads = client.download_all(urls).sink(move |report| drop(sender.send(report)));
    // The sink, and with it the sender, is released when the last download ends.
    ended.into_iter().map(|report| writeln!(out, "{report}").map(|()| report)).collect()
}
