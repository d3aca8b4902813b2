//! Parses a log in parallel, counts its lines by level, and writes the counts in batches.
//!
//! Run it with `cargo run --example logs -- [FILE]`, where `-` is standard input. With no file it
//! makes up a log. After an I/O error or Ctrl-C, everything that was read is still written, and the
//! exit status is 1 or 130.

mod reader;
mod report;
mod sample;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;
use std::{env, str};

use anyhow::{Context, Result};
use penstock::prelude::*;
use penstock::schedulers::{SerialQueue, ThreadPool};

use reader::{Interrupted, Lines};
use report::Report;
use sample::Sample;

const LEVELS: [&str; 5] = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR"];
const PARSERS: Demand = Demand::max(4);

/// A batch is written when it has this many lines, or has waited this long.
const BATCH: usize = 1000;
const PATIENCE: Duration = Duration::from_millis(500);

/// The pipeline. It ends, in the way that `lines` did, once all of them are in the report.
fn count(lines: Lines, mut report: Report<impl Write + Send + 'static>) -> Result<()> {
    let written = lines.delay_failure(|lines| {
        lines
            .enumerate()
            .par_map(PARSERS, ThreadPool::global(), |(index, line)| level_of(index + 1, &line))
            .collect_time_or_count(PATIENCE, BATCH, SerialQueue::new("writer"))
            .map(Some)
            .append([None].publisher().set_failure_type())
            .try_map(move |batch| {
                let written = match batch {
                    Some(levels) => report.write_batch(levels),
                    None => report.write_totals(),
                };
                written.context("could not write the report")
            })
    });
    written.last_value().wait().map(drop)
}

/// A bad line is a value and not a failure, so that the others go on.
fn level_of(number: usize, line: &[u8]) -> Result<&'static str> {
    let text = str::from_utf8(line).with_context(|| format!("line {number} is not UTF-8"))?;
    let mut words = text.split(|c: char| !c.is_alphabetic());
    Ok(words.find_map(|word| LEVELS.into_iter().find(|level| *level == word)).unwrap_or("OTHER"))
}

fn open(file: Option<&Path>) -> Result<Box<dyn Read + Send>> {
    Ok(match file {
        None => Box::new(Sample::new(10_500)),
        Some(path) if path == Path::new("-") => Box::new(io::stdin()),
        Some(path) => Box::new(
            File::open(path).with_context(|| format!("could not open {}", path.display()))?,
        ),
    })
}

fn run() -> Result<()> {
    let input = open(env::args_os().nth(1).as_deref().map(Path::new))?;
    let (reader, lines) = reader::new();
    let stopper = reader.clone();
    ctrlc::set_handler(move || stopper.interrupt())?;
    reader.start(input);
    count(lines, Report::new(io::stdout(), io::stderr()))
}

fn status(result: &Result<()>) -> u8 {
    match result {
        Ok(()) => 0,
        Err(error) if error.is::<Interrupted>() => 130,
        Err(_) => 1,
    }
}

fn main() -> ExitCode {
    let result = run();
    if let Err(error) = &result {
        eprintln!("logs: {error:#}");
    }
    status(&result).into()
}
