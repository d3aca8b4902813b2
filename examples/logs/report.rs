//! Writes a line of counts for each batch, and one for all of them.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::Result;

type Counts = BTreeMap<&'static str, u64>;

pub struct Report<W> {
    out: W,
    complaints: Box<dyn Write + Send>,
    batches: u64,
    totals: Counts,
}

impl<W: Write> Report<W> {
    pub fn new(out: W, complaints: impl Write + Send + 'static) -> Self {
        Self { out, complaints: Box::new(complaints), batches: 0, totals: Counts::new() }
    }

    pub fn write_batch(&mut self, levels: Vec<Result<&'static str>>) -> io::Result<()> {
        let mut counts = Counts::new();
        for level in levels {
            if let Err(error) = &level {
                writeln!(self.complaints, "logs: {error:#}")?;
            }
            *counts.entry(level.unwrap_or("UNREADABLE")).or_default() += 1;
        }
        counts.iter().for_each(|(level, count)| *self.totals.entry(level).or_default() += count);
        self.batches += 1;
        write_counts(&mut self.out, &format!("batch {}", self.batches), &counts)
    }

    pub fn write_totals(&mut self) -> io::Result<()> {
        write_counts(&mut self.out, "total", &self.totals)
    }
}

fn write_counts(out: &mut impl Write, title: &str, counts: &Counts) -> io::Result<()> {
    write!(out, "{title}: {} lines", counts.values().sum::<u64>())?;
    counts.iter().try_for_each(|(level, count)| write!(out, ", {level} {count}"))?;
    writeln!(out)?;
    out.flush()
}
