//! Counts the instructions of every operator and bridge, in each setting that applies to it.
//!
//! `cargo bench -p penstock-benches --bench breadth` prints the table, and needs valgrind.

mod counting;
mod report;
#[macro_use]
mod settings;
mod table;

fn main() {
    let rows = table::rows();
    if let Some(counts) = counting::count(rows.iter().flat_map(settings::Row::works)) {
        report::print(&rows, counts);
    }
}
