//! What a subscription itself costs. The unit of work is one pipeline.

use std::time::Duration;

use super::subjects::{rx_rust_sender, rx_rust_subject};
use super::{drain, is_even, range, timed, triple};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "subscribe_cancel",
            title: "build on a subject, subscribe, send one value, cancel",
            size: 50_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", live),
            peers: vec![side!("rxrust", live_rxrust), side!("rx-rust", live_rx_rust)],
        },
        Row {
            id: "subscribe_finish",
            title: "build on a range of 4, subscribe, run to the end",
            size: 50_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", short),
            peers: vec![side!("futures", short_futures), side!("rxrust", short_rxrust)],
        },
    ]
}

fn repeat(size: u64, pipeline: impl FnMut(u64)) -> Duration {
    timed(|| range(size).for_each(pipeline))
}

fn live<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let subject = PassthroughSubject::<u64>::new();
    repeat(size, |n| {
        let _handle = subject.publisher().map(triple).filter(is_even).sink(C::take);
        subject.send(n);
    })
}

fn live_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    let mut subject = Shared::subject::<u64, penstock::Never>();
    repeat(size, |n| {
        let handle = subject.clone().map(triple).filter(is_even).subscribe(C::take);
        subject.next(n);
        handle.unsubscribe();
    })
}

fn live_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::observable::ObservableExt;
    let subject = rx_rust_subject();
    let mut send = rx_rust_sender(subject.clone());
    repeat(size, |n| {
        let chain = subject.clone().map(triple).filter(is_even);
        let _handle = chain.subscribe_with_callback(C::take, drop);
        send(n);
    })
}

fn short<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    repeat(size, |_| drop(range(4).publisher().map(triple).filter(is_even).sink(C::take)))
}

fn short_futures<C: Consumer>(size: u64) -> Duration {
    use futures::{StreamExt, future, stream};
    repeat(size, |_| {
        drain::<C>(stream::iter(range(4)).map(triple).filter(|n| future::ready(is_even(n))));
    })
}

fn short_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    repeat(size, |_| Local::from_iter(range(4)).map(triple).filter(is_even).subscribe(C::take))
}
