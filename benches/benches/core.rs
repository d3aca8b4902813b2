//! Sources, `flat_map` and subjects, each beside its peer.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use futures::{StreamExt, executor::block_on, future, stream};
use penstock::prelude::*;
use penstock::publishers::Just;

const VALUES: u64 = 1_000_000;

fn consume(value: u64) {
    black_box(value);
}

/// Asks for one value at a time.
struct OneByOne;

impl Subscriber for OneByOne {
    type Input = u64;
    type Failure = Never;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(Demand::max(1));
    }

    fn receive(&mut self, value: u64) -> Demand {
        consume(value);
        Demand::max(1)
    }

    fn receive_completion(self, _: Completion<Never>) {}
}

fn drain(stream: impl futures::Stream<Item = u64>) {
    block_on(stream.for_each(|value| {
        consume(value);
        future::ready(())
    }));
}

fn range() -> std::ops::Range<u64> {
    0..black_box(VALUES)
}

fn chain(c: &mut Criterion) {
    let ours = || range().publisher().map(|n| black_box(n) * 3).filter(|n| n % 2 == 0);
    let mut group = c.benchmark_group("map_filter");
    group.throughput(Throughput::Elements(VALUES));
    group.bench_function("iterator", |b| {
        b.iter(|| range().map(|n| black_box(n) * 3).filter(|n| n % 2 == 0).for_each(consume));
    });
    group.bench_function("penstock", |b| b.iter(|| ours().sink(consume)));
    group.bench_function("penstock_one_by_one", |b| b.iter(|| ours().subscribe(OneByOne)));
}

fn flat_map_just(c: &mut Criterion) {
    let mut group = c.benchmark_group("flat_map_just");
    group.throughput(Throughput::Elements(VALUES));
    group.bench_function("futures", |b| {
        b.iter(|| drain(stream::iter(range()).flat_map(|n| stream::once(future::ready(n)))));
    });
    group.bench_function("penstock", |b| {
        b.iter(|| range().publisher().flat_map_max(Demand::max(1), Just::new).sink(consume));
    });
}

fn flat_map_ranges(c: &mut Criterion) {
    let thousand = || 0..black_box(1000_u64);
    let mut group = c.benchmark_group("flat_map_ranges");
    group.throughput(Throughput::Elements(VALUES));
    group.bench_function("futures", |b| {
        b.iter(|| drain(stream::iter(thousand()).flat_map(|_| stream::iter(thousand()))));
    });
    group.bench_function("penstock", |b| {
        b.iter(|| thousand().publisher().flat_map(move |_| thousand().publisher()).sink(consume));
    });
}

fn subject(c: &mut Criterion) {
    let mut group = c.benchmark_group("subject");
    group.throughput(Throughput::Elements(VALUES));
    group.bench_function("rxrust", |b| {
        use rxrust::prelude::*;
        let mut subject = Shared::subject::<u64, penstock::Never>();
        let _subscription = subject.clone().subscribe(consume);
        b.iter(|| range().for_each(|n| subject.next(n)));
    });
    group.bench_function("penstock", |b| {
        let subject = PassthroughSubject::<u64>::new();
        let _handle = subject.publisher().sink(consume);
        b.iter(|| range().for_each(|n| subject.send(n)));
    });
}

criterion_group!(benches, chain, flat_map_just, flat_map_ranges, subject);
criterion_main!(benches);
