//! The table of docs/performance.md.

use crate::row::Row;

pub struct Line([String; 8]);

const HEADINGS: [&str; 8] = [
    "Work",
    "Ours, ns",
    "Peers, ns",
    "Ours / fastest",
    "Target",
    "Met",
    "Ours at 10×, ns",
    "Ours / fastest at 10×",
];

impl Line {
    /// Both lists of times are in the order of [`Row::sides`].
    pub fn new(row: &Row, plain: &[f64], tenfold: Option<&[f64]>) -> Self {
        let peers = row.peers.iter().zip(&plain[1..]);
        let peers: Vec<_> =
            peers.map(|(peer, &time)| format!("{} {}", peer.name, rounded(time))).collect();
        let verdict = |target| if ratio(plain) <= target { "yes" } else { "**no**" };
        Self([
            row.title.into(),
            rounded(plain[0]),
            peers.join(", "),
            format!("{:.2}", ratio(plain)),
            row.target.map_or("none".into(), |target| target.to_string()),
            row.target.map_or("", verdict).into(),
            tenfold.map_or(String::new(), |times| rounded(times[0])),
            tenfold.map_or(String::new(), |times| format!("{:.2}", ratio(times))),
        ])
    }
}

fn ratio(times: &[f64]) -> f64 {
    times[0] / times[1..].iter().copied().fold(f64::INFINITY, f64::min)
}

fn rounded(time: f64) -> String {
    let decimals = usize::from(time < 100.0) + usize::from(time < 10.0);
    format!("{time:.decimals$}")
}

pub fn print(lines: &[Line]) {
    if lines.is_empty() {
        return;
    }
    println!("\n| {} |\n|{}", HEADINGS.join(" | "), "---|".repeat(HEADINGS.len()));
    for Line(cells) in lines {
        println!("| {} |", cells.join(" | "));
    }
}
