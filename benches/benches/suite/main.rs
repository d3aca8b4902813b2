//! Times Penstock beside its peers, and prints the ratios as a Markdown table.
//!
//! `cargo bench -p penstock-benches` runs every row, and `-- zip` after it only those that match.

mod consumer;
mod row;
mod rows;
mod table;

use std::cell::Cell;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, Throughput};

use crate::row::{Row, Side};
use crate::table::Line;

const SAMPLES: usize = 10;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(SAMPLES)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(800))
        .nresamples(10_000)
        .configure_from_args();
    let lines: Vec<Line> = rows::all().filter_map(|row| measure(&mut criterion, &row)).collect();
    table::print(&lines);
}

/// Returns `None` unless criterion timed every side.
fn measure(criterion: &mut Criterion, row: &Row) -> Option<Line> {
    let mut group = criterion.benchmark_group(row.id);
    group.sampling_mode(SamplingMode::Flat);
    let is_checked = Cell::new(false);
    let check_once = || {
        if !is_checked.replace(true) {
            row.check();
        }
    };
    let [plain, tenfold] = [row.size, 10 * row.size].map(|size| {
        group.throughput(Throughput::Elements(size));
        row.sides().map(|side| time(&mut group, row, side, size, check_once)).collect::<Vec<_>>()
    });
    let complete = |times: Vec<Option<f64>>| times.into_iter().collect::<Option<Vec<_>>>();
    Some(Line::new(row, &complete(plain)?, &complete(tenfold)?))
}

/// Nanoseconds for each unit of work.
///
/// On one thread this is the fastest run, because other load on the machine only ever adds time.
/// With several it is the median sample, because their fastest run is one in which they never met.
fn time(
    group: &mut BenchmarkGroup<WallTime>,
    row: &Row,
    side: &Side,
    size: u64,
    prepare: impl Fn(),
) -> Option<f64> {
    let (mut samples, mut fastest) = (Vec::new(), Duration::MAX);
    group.bench_function(BenchmarkId::new(side.name, size), |bencher| {
        prepare();
        bencher.iter_custom(|runs| {
            let elapsed: Duration = (0..runs)
                .map(|_| (side.timed)(size))
                .inspect(|run| fastest = fastest.min(*run))
                .sum();
            samples.push(elapsed.as_secs_f64() * 1e9 / (runs * size) as f64);
            elapsed
        });
    });
    // Those before them were the warm-up.
    let samples = samples.last_chunk_mut::<SAMPLES>()?;
    if !rows::is_threaded(row) {
        return Some(fastest.as_secs_f64() * 1e9 / size as f64);
    }
    samples.sort_by(f64::total_cmp);
    Some(samples[(SAMPLES - 1) / 2].midpoint(samples[SAMPLES / 2]))
}
