//! Values that cross threads. Starting the threads is timed too, on every side.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use penstock::schedulers::SerialQueue;

use super::subjects::{rx_rust_sender, rx_rust_subject};
use super::{range, timed};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

const SENDERS: u64 = 4;

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "hop",
            title: "range, `subscribe_on` one queue, `receive_on` another",
            size: 300_000,
            target: Some(0.33),
            order: Order::Same,
            ours: side!("penstock", hop),
            peers: vec![side!("crossbeam", hop_crossbeam)],
        },
        Row {
            id: "four_senders",
            title: "four threads sending to one subject",
            size: 400_000,
            target: Some(0.5),
            order: Order::Any,
            ours: side!("penstock", contended),
            peers: vec![side!("rx-rust", contended_rx_rust)],
        },
    ]
}

fn hop<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| {
        let (done, finished) = mpsc::channel();
        let _handle = range(size)
            .publisher()
            .subscribe_on(SerialQueue::new("producer"))
            .receive_on(SerialQueue::new("consumer"))
            .sink_with_completion(C::take, move |_| done.send(()).unwrap());
        finished.recv().unwrap();
    })
}

fn hop_crossbeam<C: Consumer>(size: u64) -> Duration {
    timed(|| {
        let (sender, receiver) = crossbeam::channel::bounded(256);
        thread::scope(|scope| {
            scope.spawn(move || range(size).for_each(|n| sender.send(n).unwrap()));
            scope.spawn(move || receiver.iter().for_each(C::take));
        });
    })
}

pub(super) fn send_from_threads<S: FnMut(u64) + Send>(
    size: u64,
    sender: impl Fn() -> S,
) -> Duration {
    let share = size / SENDERS;
    timed(|| {
        thread::scope(|scope| {
            for index in 0..SENDERS {
                let send = sender();
                scope.spawn(move || (index * share..(index + 1) * share).for_each(send));
            }
        });
    })
}

fn contended<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let subject = PassthroughSubject::<u64>::new();
    let _handle = subject.publisher().sink(C::take);
    send_from_threads(size, || |n| subject.send(n))
}

fn contended_rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::observable::ObservableExt;
    let subject = rx_rust_subject();
    let _handle = subject.clone().subscribe_with_callback(C::take, drop);
    send_from_threads(size, || rx_rust_sender(subject.clone()))
}
