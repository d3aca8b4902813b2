//! Draws when each download ran.

use std::io::{self, Write};
use std::time::Duration;

use crate::download::Report;

const COLUMNS: usize = 56;

/// How long the batch took.
pub fn span(reports: &[Report]) -> Duration {
    reports.iter().map(|report| report.ended).max().unwrap_or_default()
}

/// Draws a row for each download, in the order they began. The full width stands for `scale`.
pub fn draw(reports: &[Report], scale: Duration, out: &mut impl Write) -> io::Result<()> {
    let column = |time: Duration| {
        let column = time.as_micros() * COLUMNS as u128 / (scale.as_micros() + 1);
        column as usize
    };
    let mut rows = Vec::from_iter(reports);
    rows.sort_by_key(|report| report.attempts[0]);

    writeln!(out)?;
    for report in rows {
        let mut row = [' '; COLUMNS];
        for (attempt, began) in report.attempts.iter().enumerate() {
            let succeeded = attempt + 1 == report.attempts.len() && report.result.is_ok();
            row[column(*began)..=column(report.ended)].fill(if succeeded { '=' } else { 'x' });
        }
        let name = report.url.rsplit('/').find(|part| !part.is_empty()).unwrap_or_default();
        writeln!(out, "{name:>16.16} |{}|", String::from_iter(row))?;
    }
    writeln!(out, "{:>16}  {:.2?} in all; x is a failed attempt", "", span(reports))
}
