//! Counts our side's instructions with callgrind, which other load on the machine does not disturb.

use std::env;
use std::process::Command;

use crate::row::Row;
use crate::rows;

/// Names the row and the size that a child process runs, as `id size`.
const WORK: &str = "PENSTOCK_BENCH_WORK";

/// Returns whether this process was started to count, or to be counted.
pub fn run_if_asked() -> bool {
    if let Ok(work) = env::var(WORK) {
        let (id, size) = work.split_once(' ').expect("a row and a size");
        let row = rows::all().find(|row| row.id == id).expect("a row's id");
        (row.ours.timed)(size.parse().expect("a size"));
        return true;
    }
    let is_asked = env::args().any(|argument| argument == "--instructions");
    if is_asked {
        print_table(env::args().skip(1).find(|argument| !argument.starts_with('-')));
    }
    is_asked
}

fn print_table(filter: Option<String>) {
    println!("| Row | Instructions for each unit of work |\n|---|---|");
    let is_wanted = |row: &Row| row.id.contains(filter.as_deref().unwrap_or(""));
    // valgrind runs one thread at a time, so it would count the spinning of the others.
    for row in rows::all().filter(|row| is_wanted(row) && !rows::is_threaded(row)) {
        // The difference between two sizes leaves out starting the process and setting up.
        let extra = count(row.id, 2 * row.size) - count(row.id, row.size);
        println!("| {} | {:.1} |", row.id, extra / row.size as f64);
    }
}

fn count(id: &str, size: u64) -> f64 {
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
        .arg(env::current_exe().expect("the path of this program"))
        .env(WORK, format!("{id} {size}"))
        .output()
        .expect("valgrind is installed");
    let report = String::from_utf8_lossy(&output.stderr);
    let total = report.lines().find_map(|line| line.split_once("Collected : "));
    let total = total.filter(|_| output.status.success()).and_then(|(_, n)| n.parse().ok());
    total.unwrap_or_else(|| panic!("callgrind gave no count for {id}:\n{report}"))
}
