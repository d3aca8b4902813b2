//! Prints each count beside its peer's, or else beside that of its family's first row.

use std::collections::HashMap;

use crate::settings::{Row, SETTINGS};

const OVER_A_PEER: f64 = 1.25;
const OVER_THE_SIMPLEST: f64 = 2.0;

/// Below this, a count is that of a loop which the compiler has all but removed.
const FLOOR: f64 = 1.0;

/// `counts` are in the order of [`Row::works`].
pub fn print(rows: &[Row], counts: Vec<f64>) {
    let mut counts = counts.into_iter().map(|count| count.max(FLOOR));
    let (mut simplest, mut ratios, mut cells, mut misses) = (HashMap::new(), Vec::new(), 0, 0);
    println!("| Family | Operator | {} |\n|{}", SETTINGS.join(" | "), "---|".repeat(5));
    for row in rows {
        print!("| {} | `{}` |", row.family, row.name);
        for setting in 0..SETTINGS.len() {
            let [ours, peer] =
                [row.ours, row.peer].map(|side| side[setting].and_then(|_| counts.next()));
            let Some(ours) = ours else {
                print!(" |");
                continue;
            };
            let first = *simplest.entry((row.family, setting)).or_insert(ours);
            let (ratio, limit, of) = match peer {
                Some(peer) => (ours / peer, OVER_A_PEER, "peer"),
                None => (ours / first, OVER_THE_SIMPLEST, "first"),
            };
            ratios.extend(peer.map(|_| ratio));
            (cells, misses) = (cells + 1, misses + usize::from(ratio > limit));
            let stress = if ratio > limit { "**" } else { "" };
            print!(" {ours:.0}, {stress}{ratio:.2}{stress} of {of} |");
        }
        println!();
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("\nGeometric mean over the {} counts that have a peer: {mean:.2}", ratios.len());
    println!(
        "Over {OVER_A_PEER} of the peer, or {OVER_THE_SIMPLEST} of the first: {misses} of {cells}"
    );
}
