//! One thread sending to a subject. The unit of work is one send.

use std::time::Duration;

use penstock::Never;
use rx_rust::subject::publish_subject::PublishSubject;
use tokio::sync::broadcast;

use super::{range, timed};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "subject_1",
            title: "subject, 1 sink",
            size: 1_000_000,
            target: Some(1.5),
            order: Order::Same,
            ours: side!("penstock", ours, 1),
            peers: vec![side!("rxrust", rxrust, 1)],
        },
        Row {
            id: "subject_16",
            title: "subject, 16 sinks",
            size: 100_000,
            target: Some(1.25),
            order: Order::Same,
            ours: side!("penstock", ours, 16),
            peers: vec![side!("rxrust", rxrust, 16)],
        },
        Row {
            id: "subject_10000",
            title: "subject, 10,000 sinks",
            size: 200,
            target: None,
            order: Order::Same,
            ours: side!("penstock", ours, 10_000),
            peers: vec![side!("rxrust", rxrust, 10_000)],
        },
        Row {
            id: "broadcast_1",
            title: "subject, 1 sink, beside a broadcast channel",
            size: 200_000,
            target: Some(0.35),
            order: Order::Same,
            ours: side!("penstock", ours, 1),
            peers: vec![side!("tokio", tokio, 1)],
        },
        Row {
            id: "broadcast_16",
            title: "subject, 16 sinks, beside a broadcast channel",
            size: 50_000,
            target: Some(0.35),
            order: Order::Same,
            ours: side!("penstock", ours, 16),
            peers: vec![side!("tokio", tokio, 16)],
        },
    ]
}

fn ours<C: Consumer>(size: u64, sinks: u64) -> Duration {
    use penstock::prelude::*;
    let subject = PassthroughSubject::<u64>::new();
    let _handles: Vec<_> = range(sinks).map(|_| subject.publisher().sink(C::take)).collect();
    timed(|| range(size).for_each(|n| subject.send(n)))
}

fn rxrust<C: Consumer>(size: u64, sinks: u64) -> Duration {
    use rxrust::prelude::*;
    let mut subject = Shared::subject::<u64, penstock::Never>();
    let _handles: Vec<_> = range(sinks).map(|_| subject.clone().subscribe(C::take)).collect();
    timed(|| range(size).for_each(|n| subject.next(n)))
}

/// With `try_recv`, so that no task is ever woken.
fn tokio<C: Consumer>(size: u64, sinks: u64) -> Duration {
    let sender = broadcast::Sender::new(16);
    let mut receivers: Vec<_> = range(sinks).map(|_| sender.subscribe()).collect();
    timed(|| {
        for n in range(size) {
            sender.send(n).unwrap();
            receivers.iter_mut().for_each(|receiver| C::take(receiver.try_recv().unwrap()));
        }
    })
}

type RxRustSubject = PublishSubject<'static, u64, Never, rx_rust::thread_mode::Shared>;

pub fn rx_rust_subject() -> RxRustSubject {
    PublishSubject::shared()
}

pub fn rx_rust_sender(mut subject: RxRustSubject) -> impl FnMut(u64) + Send {
    use rx_rust::observer::Observer;
    move |n| _ = subject.on_next(n)
}
