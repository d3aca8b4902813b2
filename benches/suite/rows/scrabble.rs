//! Many short-lived pipelines, in the manner of the Scrabble benchmark. The unit of work is a word.
//!
//! One pipeline counts a word's letters, a second scores those that the bag can supply, and if two
//! blanks make up the rest a third finds the best letter for a double square.

use std::iter;
use std::time::Duration;

use super::{drain, timed};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

pub fn rows() -> Vec<Row> {
    vec![Row {
        id: "scrabble",
        title: "Scrabble: three nested pipelines for each word",
        size: 10_000,
        target: Some(1.0),
        order: Order::Same,
        ours: side!("penstock", ours),
        peers: vec![side!("futures", futures), side!("rx-rust", rx_rust)],
    }]
}

const POINTS: [u64; 26] =
    [1, 3, 3, 2, 1, 4, 2, 4, 1, 8, 5, 1, 3, 1, 1, 3, 10, 1, 1, 1, 1, 4, 4, 8, 4, 10];
const TILES: [u8; 26] =
    [9, 2, 2, 4, 12, 2, 3, 2, 9, 1, 1, 4, 2, 6, 8, 2, 1, 6, 4, 6, 4, 2, 2, 1, 2, 1];

/// Up to twelve letters, five bits each.
#[derive(Clone, Copy)]
struct Word {
    bits: u64,
    len: u64,
}

impl Word {
    fn letters(self) -> impl Iterator<Item = usize> + Send + use<> {
        (0..self.len).map(move |place| (self.bits >> (5 * place) & 31) as usize % 26)
    }
}

/// The same words at every call, from a xorshift generator.
fn words(count: u64) -> Vec<Word> {
    let step = |&state: &u64| {
        let state = state ^ state << 13;
        let state = state ^ state >> 7;
        Some(state ^ state << 17)
    };
    let states = iter::successors(Some(0x9E37_79B9_7F4A_7C15), step);
    states.map(|bits| Word { bits, len: 3 + (bits >> 60) % 10 }).take(count as usize).collect()
}

type Histogram = [u8; 26];

fn count(mut histogram: Histogram, letter: usize) -> Histogram {
    histogram[letter] += 1;
    histogram
}

fn entries(histogram: Histogram) -> impl Iterator<Item = (usize, u8)> + Send {
    histogram.into_iter().enumerate()
}

fn is_used(&(_, uses): &(usize, u8)) -> bool {
    uses > 0
}

#[derive(Clone, Copy, Default)]
struct Play {
    points: u64,
    blanks: u8,
}

fn lay(play: Play, (letter, uses): (usize, u8)) -> Play {
    let tiles = uses.min(TILES[letter]);
    Play {
        points: play.points + POINTS[letter] * u64::from(tiles),
        blanks: play.blanks + uses - tiles,
    }
}

fn is_legal(play: &Play) -> bool {
    play.blanks <= 2
}

fn points(letter: usize) -> u64 {
    POINTS[letter]
}

fn ours<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let play =
        |histogram| entries(histogram).publisher().filter(is_used).reduce(Play::default(), lay);
    let score = move |word: Word| {
        let histogram = word.letters().publisher().reduce([0; 26], count);
        histogram.flat_map(play).filter(is_legal).flat_map(move |play| {
            word.letters().publisher().map(points).reduce(0, u64::max).map(move |n| n + play.points)
        })
    };
    let words = words(size);
    timed(|| words.publisher().flat_map(score).sink(C::take))
}

fn futures<C: Consumer>(size: u64) -> Duration {
    use futures::{StreamExt, future::ready, stream};
    let play = |histogram| {
        stream::iter(entries(histogram))
            .filter(|entry| ready(is_used(entry)))
            .fold(Play::default(), |play, entry| ready(lay(play, entry)))
    };
    let score = move |word: Word| {
        let histogram = stream::iter(word.letters()).fold([0; 26], |seen, n| ready(count(seen, n)));
        let plays = stream::once(histogram).then(play).filter(|play| ready(is_legal(play)));
        plays.flat_map(move |play| {
            let best = stream::iter(word.letters()).map(points).fold(0, |a, b| ready(b.max(a)));
            stream::once(best).map(move |n| n + play.points)
        })
    };
    let words = words(size);
    timed(|| drain::<C>(stream::iter(words).flat_map(score)))
}

fn rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::{observable::ObservableExt, operators::creating::from_iter::FromIter};
    let play =
        |histogram| FromIter::new(entries(histogram)).filter(is_used).reduce(Play::default(), lay);
    let score = move |word: Word| {
        let histogram = FromIter::new(word.letters()).reduce([0; 26], count);
        histogram.flat_map(play).filter(is_legal).flat_map(move |play| {
            let best = FromIter::new(word.letters()).map(points).reduce(0, u64::max);
            best.map(move |n| n + play.points)
        })
    };
    let words = words(size);
    timed(|| FromIter::new(words).flat_map(score).subscribe_with_callback(C::take, drop))
}
