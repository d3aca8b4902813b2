//! An inner publisher for each value.

use std::time::Duration;

use futures::{StreamExt, future, stream};
use penstock::publishers::{Future, Just};

use super::{drain, range, timed, triple};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

/// How many values each inner range has.
const INNER: u64 = 1000;

/// The same for `switch_map`, where the switching is what is measured.
const SHORT: u64 = 10;

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "flat_map_just",
            title: "`flat_map_max(1)` of `Just`",
            size: 1_000_000,
            target: Some(0.8),
            order: Order::Same,
            ours: side!("penstock", just),
            peers: vec![side!("futures", just_futures)],
        },
        Row {
            id: "flat_map_ranges",
            title: "`flat_map` of ranges of 1,000",
            size: 1_000_000,
            target: Some(0.5),
            order: Order::Same,
            ours: side!("penstock", ranges),
            peers: vec![side!("futures", ranges_futures)],
        },
        Row {
            id: "flat_map_lazy",
            title: "`flat_map_max(8)` of `Future::lazy`",
            size: 50_000,
            target: Some(0.75),
            order: Order::Any,
            ours: side!("penstock", lazy),
            peers: vec![side!("futures", lazy_futures)],
        },
        Row {
            id: "flat_map_mapped",
            title: "the same, with a `map` on each inner",
            size: 50_000,
            target: None,
            order: Order::Any,
            ours: side!("penstock", mapped),
            peers: vec![side!("futures", mapped_futures)],
        },
        Row {
            id: "switch_map_ranges",
            title: "`switch_map` of ranges of 10",
            size: 500_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", switch),
            peers: vec![side!("rxrust", switch_rxrust), side!("rx-rust", switch_rx_rust)],
        },
        Row {
            id: "switch_map_subjects",
            title: "`switch_map` between subjects, every 10 values",
            size: 100_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", live_switch),
            peers: vec![side!("rxrust", live_switch_rxrust), side!("rx-rust", live_switch_rx_rust)],
        },
    ]
}

fn just<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| range(size).publisher().flat_map_max(Demand::max(1), Just::new).sink(C::take))
}

fn just_futures<C: Consumer>(size: u64) -> Duration {
    timed(|| drain::<C>(stream::iter(range(size)).flat_map(|n| stream::once(future::ready(n)))))
}

fn ranges<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| range(size / INNER).publisher().flat_map(|_| range(INNER).publisher()).sink(C::take))
}

fn ranges_futures<C: Consumer>(size: u64) -> Duration {
    timed(|| drain::<C>(stream::iter(range(size / INNER)).flat_map(|_| stream::iter(range(INNER)))))
}

fn lazy<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let inner = |n| Future::lazy(move |promise| promise.succeed(n));
    timed(|| range(size).publisher().flat_map_max(Demand::max(8), inner).sink(C::take))
}

fn lazy_futures<C: Consumer>(size: u64) -> Duration {
    let inner = |n| stream::once(future::lazy(move |_| n));
    timed(|| drain::<C>(stream::iter(range(size)).flat_map_unordered(8, inner)))
}

fn mapped<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let inner = |n| Future::lazy(move |promise| promise.succeed(n)).map(triple);
    timed(|| range(size).publisher().flat_map_max(Demand::max(8), inner).sink(C::take))
}

fn mapped_futures<C: Consumer>(size: u64) -> Duration {
    let inner = |n| stream::once(future::lazy(move |_| n)).map(triple);
    timed(|| drain::<C>(stream::iter(range(size)).flat_map_unordered(8, inner)))
}

fn switch<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| range(size / SHORT).publisher().switch_map(|_| range(SHORT).publisher()).sink(C::take))
}

fn switch_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let inner = |_| Local::from_iter(range(SHORT));
    timed(|| Local::from_iter(range(size / SHORT)).switch_map(inner).subscribe(C::take))
}

fn switch_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::{observable::ObservableExt, operators::creating::from_iter::FromIter};
    timed(|| {
        FromIter::new(range(size / SHORT))
            .switch_map(|_| FromIter::new(range(SHORT)))
            .subscribe_with_callback(C::take, drop)
    })
}

pub(super) fn switch_and_send(
    size: u64,
    mut switch: impl FnMut(u64),
    mut send: impl FnMut(u64),
) -> Duration {
    timed(|| {
        for round in range(size / SHORT) {
            switch(round);
            range(SHORT).for_each(&mut send);
        }
    })
}

fn live_switch<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let (outer, inner) = (PassthroughSubject::<u64>::new(), PassthroughSubject::<u64>::new());
    let view = inner.publisher();
    let _handle = outer.publisher().switch_map(move |_| view.clone()).sink(C::take);
    switch_and_send(size, |n| outer.send(n), |n| inner.send(n))
}

fn live_switch_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let [mut outer, mut inner] = [(); 2].map(|()| Shared::subject::<u64, penstock::Never>());
    let view = inner.clone();
    let _handle = outer.clone().switch_map(move |_| view.clone()).subscribe(C::take);
    switch_and_send(size, |n| outer.next(n), |n| inner.next(n))
}

fn live_switch_rx_rust<C: Consumer>(size: u64) -> Duration {
    use super::subjects::{rx_rust_sender, rx_rust_subject};
    use rx_rust::observable::ObservableExt;
    let (outer, inner) = (rx_rust_subject(), rx_rust_subject());
    let view = inner.clone();
    let _handle =
        outer.clone().switch_map(move |_| view.clone()).subscribe_with_callback(C::take, drop);
    switch_and_send(size, rx_rust_sender(outer), rx_rust_sender(inner))
}
