//! Times Penstock beside its peers, and prints the ratios as a Markdown table.
//!
//! `cargo bench -p penstock-benches` runs every row, and `-- zip` after it only those that match.
//! `-- --instructions` counts our side's instructions instead, which needs valgrind, and `-- --brief`
//! times each side a few dozen times with no statistics.

mod brief;
mod consumer;
mod instructions;
mod row;
mod rows;
mod table;
mod trial;

use std::time::Duration;

use criterion::Criterion;

use crate::table::Line;
use crate::trial::{SAMPLES, Trial};

/// Other load comes in bursts of seconds, which would fall on one side of a row that was timed once.
const ROUNDS: usize = 6;

fn main() {
    if instructions::run_if_asked() || brief::run_if_asked() {
        return;
    }
    let mut criterion = Criterion::default()
        .sample_size(SAMPLES)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(250))
        .nresamples(10_000)
        .configure_from_args();
    let mut trials: Vec<Trial> = rows::all().map(Trial::new).collect();
    for round in 1..=ROUNDS {
        for trial in &mut trials {
            trial.run(&mut criterion, round);
        }
    }
    let lines: Vec<Line> = trials.into_iter().filter_map(Trial::into_line).collect();
    table::print(&lines);
}
