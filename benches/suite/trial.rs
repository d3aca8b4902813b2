//! Times the sides of one row with criterion, round after round.

use std::cell::OnceCell;
use std::time::Duration;

use criterion::{Bencher, BenchmarkId, Criterion, SamplingMode, Throughput};

use crate::row::{Row, Side};
use crate::rows;
use crate::table::Line;

pub const SAMPLES: usize = 10;

pub struct Trial {
    row: Row,
    checked: OnceCell<()>,
    /// At the row's size and at ten times that, each in the order of [`Row::sides`].
    timings: [Vec<Timing>; 2],
}

impl Trial {
    pub fn new(row: Row) -> Self {
        let timings = [(); 2].map(|()| row.sides().map(|_| Timing::default()).collect());
        Self { row, checked: OnceCell::new(), timings }
    }

    pub fn run(&mut self, criterion: &mut Criterion, round: usize) {
        let Self { row, checked, timings } = self;
        let mut group = criterion.benchmark_group(row.id);
        group.sampling_mode(SamplingMode::Flat);
        for (size, timings) in [row.size, 10 * row.size].into_iter().zip(timings) {
            group.throughput(Throughput::Elements(size));
            for (side, timing) in row.sides().zip(timings) {
                let id = BenchmarkId::new(side.name, format!("{size}, round {round}"));
                let mut samples = Vec::new();
                group.bench_function(id, |bencher| {
                    checked.get_or_init(|| row.check());
                    samples.push(sample(bencher, side, size));
                });
                // Those before them were the warm-up.
                timing.0.extend(samples.last_chunk::<SAMPLES>().into_iter().flatten());
            }
        }
    }

    /// Returns `None` unless criterion timed every side.
    pub fn into_line(self) -> Option<Line> {
        let figure = if rows::is_threaded(&self.row) { Timing::median } else { Timing::fastest };
        let [plain, tenfold] =
            self.timings.map(|sides| sides.into_iter().map(figure).collect::<Option<Vec<_>>>());
        Some(Line::new(&self.row, &plain?, Some(&tenfold?)))
    }
}

/// Some runs in a row, in nanoseconds for each unit of work.
#[derive(Clone, Copy)]
struct Sample {
    fastest: f64,
    mean: f64,
}

fn sample(bencher: &mut Bencher, side: &Side, size: u64) -> Sample {
    let mut times: Vec<Duration> = Vec::new();
    bencher.iter_custom(|runs| {
        times = (0..runs).map(|_| (side.timed)(size)).collect();
        times.iter().sum()
    });
    let each = times.iter().map(|time| time.as_secs_f64() * 1e9 / size as f64);
    Sample {
        fastest: each.clone().fold(f64::INFINITY, f64::min),
        mean: each.sum::<f64>() / times.len() as f64,
    }
}

/// The samples of one side at one size, from every round.
#[derive(Default)]
struct Timing(Vec<Sample>);

impl Timing {
    /// The figure for one thread, because other load on the machine only ever adds time.
    fn fastest(self) -> Option<f64> {
        self.0.iter().map(|sample| sample.fastest).reduce(f64::min)
    }

    /// The figure for several threads, because their fastest run is one in which they never met.
    fn median(mut self) -> Option<f64> {
        self.0.sort_by(|a, b| a.mean.total_cmp(&b.mean));
        self.0.get(self.0.len() / 2).map(|sample| sample.mean)
    }
}
