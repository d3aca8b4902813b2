//! A diagnosed pipeline on a subject, beside the same without. The unit of work is one send.

use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Future, Just};

use super::combine::alternate;
use super::flatten::switch_and_send;
use super::threads::send_from_threads;
use super::{is_even, mix, range, timed, triple};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

macro_rules! diagnosed {
    ($id:literal, $title:literal, $size:literal, $work:ident $(, $argument:literal)?) => {
        Row {
            id: $id,
            title: concat!($title, ", diagnosed, beside the same without"),
            size: $size,
            target: Some(2.0),
            order: Order::Same,
            ours: side!("penstock", $work, true $(, $argument)?),
            peers: vec![side!("undiagnosed", $work, false $(, $argument)?)],
        }
    };
}

pub fn rows() -> Vec<Row> {
    vec![
        diagnosed!("subject_1_diagnosed", "subject, 1 sink", 1_000_000, sinks, 1),
        diagnosed!("subject_16_diagnosed", "subject, 16 sinks", 100_000, sinks, 16),
        diagnosed!("subject_10000_diagnosed", "subject, 10,000 sinks", 200, sinks, 10_000),
        diagnosed!("zip_diagnosed", "`zip` of two subjects", 200_000, zipped),
        diagnosed!("merge_diagnosed", "`merge` of two subjects", 200_000, merged),
        diagnosed!("latest_diagnosed", "`combine_latest` of two subjects", 200_000, combined),
        diagnosed!("switch_diagnosed", "`switch_map` between subjects", 100_000, switched),
        Row {
            order: Order::Any,
            ..diagnosed!("senders_diagnosed", "four threads, one subject", 400_000, contended)
        },
        diagnosed!("inners_diagnosed", "subject, `flat_map` of `Just`", 200_000, flattened),
        diagnosed!("promises_diagnosed", "subject, `flat_map` of `Future::lazy`", 50_000, promised),
        diagnosed!("catches_diagnosed", "subject, `flat_map` of a `catch`", 20_000, caught),
        diagnosed!("cancels_diagnosed", "build, subscribe, send, cancel", 20_000, cancelled),
    ]
}

fn listen<C: Consumer>(
    pipeline: impl Publisher<Output = u64, Failure = Never>,
    is_diagnosed: bool,
) -> AnyCancellable {
    if is_diagnosed { pipeline.diagnose().0.sink(C::take) } else { pipeline.sink(C::take) }
}

fn sinks<C: Consumer>(size: u64, is_diagnosed: bool, sinks: u64) -> Duration {
    let subject = PassthroughSubject::<u64>::new();
    let (pipeline, _diagnosis) = subject.publisher().diagnose();
    let listen = |_| match is_diagnosed {
        true => pipeline.clone().sink(C::take),
        false => subject.publisher().sink(C::take),
    };
    let _handles: Vec<_> = range(sinks).map(listen).collect();
    timed(|| range(size).for_each(|n| subject.send(n)))
}

fn zipped<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let subjects = [(); 2].map(|()| PassthroughSubject::<u64>::new());
    let pairs = subjects[0].publisher().zip(subjects[1].publisher());
    let _handle = listen::<C>(pairs.map(mix), is_diagnosed);
    timed(|| range(size).for_each(|n| subjects[n as usize % 2].send(n)))
}

fn merged<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let [left, right] = [(); 2].map(|()| PassthroughSubject::<u64>::new());
    let _handle = listen::<C>(left.publisher().merge(right.publisher()), is_diagnosed);
    alternate(size, |n| left.send(n), |n| right.send(n))
}

fn combined<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let [left, right] = [(); 2].map(|()| PassthroughSubject::<u64>::new());
    let pairs = left.publisher().combine_latest(right.publisher());
    let _handle = listen::<C>(pairs.map(mix), is_diagnosed);
    alternate(size, |n| left.send(n), |n| right.send(n))
}

fn switched<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let [outer, inner] = [(); 2].map(|()| PassthroughSubject::<u64>::new());
    let view = inner.publisher();
    let _handle = listen::<C>(outer.publisher().switch_map(move |_| view.clone()), is_diagnosed);
    switch_and_send(size, |n| outer.send(n), |n| inner.send(n))
}

fn contended<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let subject = PassthroughSubject::<u64>::new();
    let _handle = listen::<C>(subject.publisher(), is_diagnosed);
    send_from_threads(size, || |n| subject.send(n))
}

fn flattened<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let subject = PassthroughSubject::<u64>::new();
    let _handle = listen::<C>(subject.publisher().flat_map(Just::new), is_diagnosed);
    timed(|| range(size).for_each(|n| subject.send(n)))
}

fn promised<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let subject = PassthroughSubject::<u64>::new();
    let inner = |n| Future::lazy(move |promise| promise.succeed(n));
    let _handle = listen::<C>(subject.publisher().flat_map(inner), is_diagnosed);
    timed(|| range(size).for_each(|n| subject.send(n)))
}

fn caught<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let subject = PassthroughSubject::<u64>::new();
    let inner = |n| Some(n).filter(is_even).ok_or(()).publisher().catch(|()| Just::new(0));
    let _handle = listen::<C>(subject.publisher().flat_map(inner), is_diagnosed);
    timed(|| range(size).for_each(|n| subject.send(n)))
}

fn cancelled<C: Consumer>(size: u64, is_diagnosed: bool) -> Duration {
    let subject = PassthroughSubject::<u64>::new();
    timed(|| {
        for n in range(size) {
            let _handle =
                listen::<C>(subject.publisher().map(triple).filter(is_even), is_diagnosed);
            subject.send(n);
        }
    })
}
