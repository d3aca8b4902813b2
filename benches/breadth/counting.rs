//! Runs this program again under callgrind, which writes a count each time that `counted` returns.

use std::hint::black_box;
use std::process::{self, Command};
use std::{env, fs};

/// Does `size` units of work.
pub type Work = fn(size: u64);

const SIZE: u64 = 2_048;

/// Set in the process that is being counted.
const CHILD: &str = "PENSTOCK_BENCH_CHILD";

#[inline(never)]
fn counted(work: Work, size: u64) {
    work(black_box(size));
    black_box(());
}

/// The instructions for one unit of each work, or `None` in the process that is being counted.
///
/// Each is the difference between two sizes, which leaves out setting up.
pub fn count(works: impl Iterator<Item = Work>) -> Option<Vec<f64>> {
    if env::var_os(CHILD).is_some() {
        for work in works {
            work(SIZE);
            [SIZE, 2 * SIZE].into_iter().for_each(|size| counted(work, size));
        }
        return None;
    }
    let folder = env::temp_dir().join(format!("penstock-breadth-{}", process::id()));
    fs::create_dir(&folder).expect("a folder for callgrind's counts");
    let status = Command::new("valgrind")
        .args(["--tool=callgrind", "--quiet"])
        .args([
            "--zero-before=breadth::counting::counted",
            "--dump-after=breadth::counting::counted",
        ])
        .arg(format!("--callgrind-out-file={}", folder.join("count").display()))
        .arg(env::current_exe().expect("the path of this program"))
        .env(CHILD, "1")
        .status()
        .expect("valgrind is installed");
    assert!(status.success(), "a row failed");
    let total = |dump: usize| -> f64 {
        let text = fs::read_to_string(folder.join(format!("count.{dump}"))).expect("a count");
        let total = text.lines().find_map(|line| line.strip_prefix("totals: "));
        total.and_then(|total| total.trim().parse().ok()).expect("a total")
    };
    let each = |index| (total(2 * index + 2) - total(2 * index + 1)).max(0.0) / SIZE as f64;
    let counts = (0..works.count()).map(each).collect();
    fs::remove_dir_all(&folder).expect("the folder can be removed");
    Some(counts)
}
