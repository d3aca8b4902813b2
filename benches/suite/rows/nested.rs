//! Operators with state of their own, in pipelines that need neither time nor threads.

use std::time::Duration;

use futures::{StreamExt, future, stream};
use penstock::publishers::Just;

use super::{drain, is_even, range, timed};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "collect_count",
            title: "`collect_count(64)`",
            size: 640_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", batches),
            peers: vec![side!("futures", batches_futures)],
        },
        Row {
            id: "inner_catch",
            title: "`flat_map` of a `Result` with `catch`",
            size: 200_000,
            target: Some(1.25),
            order: Order::Same,
            ours: side!("penstock", catch),
            peers: vec![side!("futures", catch_futures)],
        },
        Row {
            id: "inner_append",
            title: "`flat_map` of `Just.append(Just)`",
            size: 200_000,
            target: Some(1.25),
            order: Order::Same,
            ours: side!("penstock", append),
            peers: vec![side!("futures", append_futures)],
        },
        Row {
            id: "inner_reduce",
            title: "`flat_map` of a range of 8 with `reduce`",
            size: 200_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", reduce),
            peers: vec![side!("futures", reduce_futures)],
        },
        Row {
            id: "values_range",
            title: "range, `map`, `values(64)`",
            size: 200_000,
            target: Some(4.0),
            order: Order::Same,
            ours: side!("penstock", values),
            peers: vec![side!("a boxed stream", values_futures)],
        },
        Row {
            id: "values_stream",
            title: "`from_stream`, `map`, `values(64)`",
            size: 200_000,
            target: Some(4.0),
            order: Order::Same,
            ours: side!("penstock", stream_values),
            peers: vec![side!("a boxed stream", values_futures)],
        },
    ]
}

fn total(batch: Vec<u64>) -> u64 {
    batch.iter().sum()
}

fn batches<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| range(size).publisher().collect_count(64).map(total).sink(C::take))
}

fn batches_futures<C: Consumer>(size: u64) -> Duration {
    timed(|| drain::<C>(stream::iter(range(size)).chunks(64).map(total)))
}

fn check(n: u64) -> Result<u64, u64> {
    Some(n).filter(is_even).ok_or(n)
}

fn catch<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let inner = |n| check(n).publisher().catch(|n| Just::new(n + 1));
    timed(|| range(size).publisher().flat_map(inner).sink(C::take))
}

fn catch_futures<C: Consumer>(size: u64) -> Duration {
    let recover = |result: Result<u64, u64>| future::ready(result.unwrap_or_else(|n| n + 1));
    let inner = |n| stream::once(future::ready(check(n))).then(recover);
    timed(|| drain::<C>(stream::iter(range(size)).flat_map(inner)))
}

fn append<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| range(size).publisher().flat_map(|n| Just::new(n).append(Just::new(1))).sink(C::take))
}

fn append_futures<C: Consumer>(size: u64) -> Duration {
    let once = |n| stream::once(future::ready(n));
    timed(|| drain::<C>(stream::iter(range(size)).flat_map(|n| once(n).chain(once(1)))))
}

fn reduce<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let inner = |n| range(8).publisher().reduce(n, |a, b| a * 3 + b);
    timed(|| range(size).publisher().flat_map(inner).sink(C::take))
}

fn reduce_futures<C: Consumer>(size: u64) -> Duration {
    let inner = |n| stream::iter(range(8)).fold(n, |a, b| future::ready(a * 3 + b));
    timed(|| drain::<C>(stream::iter(range(size)).then(inner)))
}

fn values<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| {
        let values = range(size).publisher().map(super::triple).values(Demand::max(64));
        drain::<C>(StreamExt::map(values, Result::unwrap));
    })
}

fn stream_values<C: Consumer>(size: u64) -> Duration {
    use penstock::{prelude::*, publishers::from_stream};
    timed(|| {
        let tripled = from_stream(stream::iter(range(size))).map(super::triple);
        drain::<C>(StreamExt::map(tripled.values(Demand::max(64)), Result::unwrap));
    })
}

fn values_futures<C: Consumer>(size: u64) -> Duration {
    let boxed = std::hint::black_box(stream::iter(range(size)).map(super::triple).boxed());
    timed(|| drain::<C>(boxed))
}
