//! A range through `map` and `filter`.

use std::hint::black_box;
use std::marker::PhantomData;
use std::time::Duration;

use penstock::{AnySubscription, Completion, Demand, Never, Subscriber, Subscription};

use super::{drain, is_even, range, timed, triple};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "map_filter",
            title: "range, `map`, `filter`, `sink`",
            size: 1_000_000,
            target: Some(1.25),
            order: Order::Same,
            ours: side!("penstock", unlimited),
            peers: vec![side!("Iterator", iterator)],
        },
        Row {
            id: "one_by_one",
            title: "the same, asking for `max(1)` at a time",
            size: 1_000_000,
            target: Some(1.5),
            order: Order::Same,
            ours: side!("penstock", one_by_one),
            peers: vec![side!("Iterator", iterator)],
        },
        Row {
            id: "erased",
            title: "the same, erased after each of its three steps",
            size: 1_000_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", erased),
            peers: vec![
                side!("futures", erased_futures),
                side!("rxrust", erased_rxrust),
                side!("rx-rust", erased_rx_rust),
            ],
        },
    ]
}

/// The `black_box` keeps the compiler from working out which values pass the filter.
fn opaque_triple(n: u64) -> u64 {
    triple(black_box(n))
}

fn iterator<C: Consumer>(size: u64) -> Duration {
    timed(|| range(size).map(opaque_triple).filter(is_even).for_each(C::take))
}

fn unlimited<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| range(size).publisher().map(opaque_triple).filter(is_even).sink(C::take))
}

fn one_by_one<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let subscriber = OneByOne::<C>(PhantomData);
    timed(|| range(size).publisher().map(opaque_triple).filter(is_even).subscribe(subscriber))
}

struct OneByOne<C>(PhantomData<C>);

impl<C: Consumer> Subscriber for OneByOne<C> {
    type Input = u64;
    type Failure = Never;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(Demand::max(1));
    }

    fn receive(&mut self, value: u64) -> Demand {
        C::take(value);
        Demand::max(1)
    }

    fn receive_completion(self, _: Completion<Never>) {}
}

// Each erased link passes through `black_box`, or the compiler would see what is behind it.

fn erased<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| {
        let source = black_box(range(size).publisher().erase());
        let mapped = black_box(source.map(triple).erase());
        black_box(mapped.filter(is_even).erase()).sink(C::take)
    })
}

fn erased_futures<C: Consumer>(size: u64) -> Duration {
    use futures::{StreamExt, future, stream};
    timed(|| {
        let source = black_box(stream::iter(range(size)).boxed());
        let mapped = black_box(source.map(triple).boxed());
        drain::<C>(black_box(mapped.filter(|n| future::ready(is_even(n))).boxed()));
    })
}

fn erased_rxrust<C: Consumer>(size: u64) -> Duration {
    use rxrust::prelude::*;
    timed(|| {
        let source = black_box(Local::from_iter(range(size)).box_it());
        let mapped = black_box(source.map(triple).box_it());
        black_box(mapped.filter(is_even).box_it()).subscribe(C::take)
    })
}

fn erased_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::{observable::ObservableExt, operators::creating::from_iter::FromIter};
    timed(|| {
        let source = black_box(FromIter::new(range(size)).into_boxed());
        let mapped = black_box(source.map(triple).into_boxed());
        black_box(mapped.filter(is_even).into_boxed()).subscribe_with_callback(C::take, drop)
    })
}
