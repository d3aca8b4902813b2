//! Times each row at its own size only, and without criterion.

use std::env;

use crate::row::Row;
use crate::rows;
use crate::table::{self, Line};

/// The sides take turns, so that a burst of other load does not fall on one of them.
const RUNS: usize = 21;

/// Returns whether this process was started to do so.
pub fn run_if_asked() -> bool {
    if !env::args().any(|argument| argument == "--brief") {
        return false;
    }
    let filter =
        env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    table::print(&Vec::from_iter(rows::all().filter(|row| row.id.contains(&filter)).map(time)));
    true
}

fn time(row: Row) -> Line {
    row.check();
    let mut times: Vec<Vec<f64>> = row.sides().map(|_| Vec::new()).collect();
    for _ in 0..RUNS {
        for (side, times) in row.sides().zip(&mut times) {
            times.push((side.timed)(row.size).as_secs_f64() * 1e9 / row.size as f64);
        }
    }
    // As in a full run: the median where threads meet, and otherwise the fastest.
    let rank = if rows::is_threaded(&row) { RUNS / 2 } else { 0 };
    let figure = |mut times: Vec<f64>| *times.select_nth_unstable_by(rank, f64::total_cmp).1;
    Line::new(&row, &Vec::from_iter(times.into_iter().map(figure)), None)
}
