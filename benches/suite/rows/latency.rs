//! One value's round trip between two threads. A side's time is a percentile of its trips.
//!
//! Under load, a third thread keeps a core busy.

use std::hint::spin_loop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use penstock::publishers::channel;
use penstock::schedulers::SerialQueue;

use super::{range, timed};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

macro_rules! latency {
    ($id:literal, $title:literal, $percentile:literal, $is_loaded:literal) => {
        Row {
            id: $id,
            title: concat!("a round trip between two threads: ", $title),
            size: 1_000,
            target: Some(1.25),
            order: Order::Same,
            ours: side!("penstock", ours, $percentile, $is_loaded),
            peers: vec![side!("crossbeam", crossbeam, $percentile, $is_loaded)],
        }
    };
}

pub fn rows() -> Vec<Row> {
    vec![
        latency!("trip_median", "median", 50, false),
        latency!("trip_99", "99th percentile", 99, false),
        latency!("trip_loaded_median", "median under load", 50, true),
        latency!("trip_loaded_99", "99th percentile under load", 99, true),
    ]
}

fn trips(size: u64, percentile: usize, is_loaded: bool, mut trip: impl FnMut(u64)) -> Duration {
    let is_busy = AtomicBool::new(is_loaded);
    let mut times: Vec<Duration> = thread::scope(|scope| {
        scope.spawn(|| {
            while is_busy.load(Ordering::Relaxed) {
                spin_loop();
            }
        });
        let times = range(size).map(|n| timed(|| trip(n))).collect();
        is_busy.store(false, Ordering::Relaxed);
        times
    });
    times.sort_unstable();
    times[(times.len() - 1) * percentile / 100] * size as u32
}

fn ours<C: Consumer>(size: u64, percentile: usize, is_loaded: bool) -> Duration {
    use penstock::prelude::*;
    let (sender, numbers) = channel::<_, Never>(1);
    let echoes = numbers.receive_on(SerialQueue::new("echo")).values(Demand::max(16));
    let mut echoes = echoes.blocking_iter();
    trips(size, percentile, is_loaded, |n| {
        sender.send(n).unwrap();
        C::take(echoes.next().unwrap().unwrap());
    })
}

fn crossbeam<C: Consumer>(size: u64, percentile: usize, is_loaded: bool) -> Duration {
    let [(sender, numbers), (echo, echoes)] = [(); 2].map(|()| crossbeam::channel::bounded(1));
    thread::spawn(move || numbers.iter().try_for_each(|n| echo.send(n)));
    trips(size, percentile, is_loaded, |n| {
        sender.send(n).unwrap();
        C::take(echoes.recv().unwrap());
    })
}
