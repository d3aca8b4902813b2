//! Two inputs, both ranges or both subjects. The unit of work is one value of one input, or one
//! pair of a zip.

use std::time::Duration;

use futures::{StreamExt, stream};
use rx_rust::operators::creating::from_iter::FromIter;

use super::subjects::{rx_rust_sender, rx_rust_subject};
use super::{drain, mix, range, timed};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "zip_ranges",
            title: "`zip` of two ranges",
            size: 1_000_000,
            target: Some(0.8),
            order: Order::Same,
            ours: side!("penstock", zip),
            peers: vec![side!("futures", zip_futures)],
        },
        Row {
            id: "zip_subjects",
            title: "`zip` of two subjects",
            size: 200_000,
            target: Some(1.1),
            order: Order::Same,
            ours: side!("penstock", live_zip),
            peers: vec![side!("rxrust", live_zip_rxrust)],
        },
        Row {
            id: "merge_ranges",
            title: "`merge` of two ranges",
            size: 1_000_000,
            target: Some(1.0),
            order: Order::Any,
            ours: side!("penstock", merge),
            peers: vec![
                side!("futures", merge_futures),
                side!("rxrust", merge_rxrust),
                side!("rx-rust", merge_rx_rust),
            ],
        },
        Row {
            id: "merge_subjects",
            title: "`merge` of two subjects",
            size: 200_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", live_merge),
            peers: vec![side!("rxrust", live_merge_rxrust), side!("rx-rust", live_merge_rx_rust)],
        },
        Row {
            id: "combine_latest_ranges",
            title: "`combine_latest` of two ranges",
            size: 1_000_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", latest),
            peers: vec![side!("rxrust", latest_rxrust), side!("rx-rust", latest_rx_rust)],
        },
        Row {
            id: "combine_latest_subjects",
            title: "`combine_latest` of two subjects",
            size: 200_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", live_latest),
            peers: vec![side!("rxrust", live_latest_rxrust), side!("rx-rust", live_latest_rx_rust)],
        },
    ]
}

fn zip<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| range(size).publisher().zip(range(size).publisher()).map(mix).sink(C::take))
}

fn zip_futures<C: Consumer>(size: u64) -> Duration {
    timed(|| drain::<C>(stream::iter(range(size)).zip(stream::iter(range(size))).map(mix)))
}

fn merge<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let half = || range(size / 2).publisher();
    timed(|| half().merge(half()).sink(C::take))
}

fn merge_futures<C: Consumer>(size: u64) -> Duration {
    let half = || stream::iter(range(size / 2));
    timed(|| drain::<C>(stream::select(half(), half())))
}

fn merge_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let half = || Local::from_iter(range(size / 2));
    timed(|| half().merge(half()).subscribe(C::take))
}

fn merge_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::observable::ObservableExt;
    let half = || FromIter::new(range(size / 2));
    timed(|| half().merge_with(half()).subscribe_with_callback(C::take, drop))
}

fn latest<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let half = || range(size / 2).publisher();
    timed(|| half().combine_latest(half()).map(mix).sink(C::take))
}

fn latest_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let half = || Local::from_iter(range(size / 2));
    // It subscribes to its second input first.
    timed(|| half().combine_latest(half(), |right, left| mix((left, right))).subscribe(C::take))
}

fn latest_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::observable::ObservableExt;
    let half = || FromIter::new(range(size / 2));
    timed(|| half().combine_latest(half()).map(mix).subscribe_with_callback(C::take, drop))
}

pub(super) fn alternate(
    size: u64,
    mut left: impl FnMut(u64),
    mut right: impl FnMut(u64),
) -> Duration {
    timed(|| {
        for n in range(size / 2) {
            left(n);
            right(n + size);
        }
    })
}

fn live_zip<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let (left, right) = (PassthroughSubject::<u64>::new(), PassthroughSubject::<u64>::new());
    let _handle = left.publisher().zip(right.publisher()).map(mix).sink(C::take);
    alternate(2 * size, |n| left.send(n), |n| right.send(n))
}

fn live_zip_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let [mut left, mut right] = [(); 2].map(|()| Shared::subject::<u64, penstock::Never>());
    let _handle = left.clone().zip(right.clone()).map(mix).subscribe(C::take);
    alternate(2 * size, |n| left.next(n), |n| right.next(n))
}

fn live_merge<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let (left, right) = (PassthroughSubject::<u64>::new(), PassthroughSubject::<u64>::new());
    let _handle = left.publisher().merge(right.publisher()).sink(C::take);
    alternate(size, |n| left.send(n), |n| right.send(n))
}

fn live_merge_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let [mut left, mut right] = [(); 2].map(|()| Shared::subject::<u64, penstock::Never>());
    let _handle = left.clone().merge(right.clone()).subscribe(C::take);
    alternate(size, |n| left.next(n), |n| right.next(n))
}

fn live_merge_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::observable::ObservableExt;
    let (left, right) = (rx_rust_subject(), rx_rust_subject());
    let _handle = left.clone().merge_with(right.clone()).subscribe_with_callback(C::take, drop);
    alternate(size, rx_rust_sender(left), rx_rust_sender(right))
}

fn live_latest<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let (left, right) = (PassthroughSubject::<u64>::new(), PassthroughSubject::<u64>::new());
    let _handle = left.publisher().combine_latest(right.publisher()).map(mix).sink(C::take);
    alternate(size, |n| left.send(n), |n| right.send(n))
}

fn live_latest_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let [mut left, mut right] = [(); 2].map(|()| Shared::subject::<u64, penstock::Never>());
    let pairs = left.clone().combine_latest(right.clone(), |left, right| mix((left, right)));
    let _handle = pairs.subscribe(C::take);
    alternate(size, |n| left.next(n), |n| right.next(n))
}

fn live_latest_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::observable::ObservableExt;
    let (left, right) = (rx_rust_subject(), rx_rust_subject());
    let pairs = left.clone().combine_latest(right.clone()).map(mix);
    let _handle = pairs.subscribe_with_callback(C::take, drop);
    alternate(size, rx_rust_sender(left), rx_rust_sender(right))
}
