//! Rule 15: nobody is kept delivering for others for ever.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Timer, channel};
use penstock::schedulers::{Scheduler, SerialQueue};

use crate::support::{DEADLINE, ms, within_deadline};

/// A subscriber's callback that is never quicker than the thread which floods it.
#[derive(Clone, Default)]
struct Laggard {
    sent: Arc<AtomicUsize>,
    last_seen: Arc<AtomicUsize>,
    is_flooding: Arc<AtomicBool>,
    is_over: Arc<AtomicBool>,
}

impl Laggard {
    fn take(&self) {
        self.is_flooding.store(true, SeqCst);
        // Only a while, since the flood is right to be waiting for this call.
        let before = self.sent.load(SeqCst);
        let is_waiting = self.last_seen.swap(before, SeqCst) == before;
        let patience = if before == 0 { usize::MAX } else { 200 * usize::from(!is_waiting) };
        for _ in (0..patience).take_while(|_| self.sent.load(SeqCst) < before + 2) {
            thread::yield_now();
        }
    }

    /// Checks that `call`, which runs the callback, returns while `send` is repeated without end.
    fn flood(self, send: impl Fn() + Send + 'static, call: impl FnOnce() + Send + 'static) {
        let this = self.clone();
        let flood = thread::spawn(move || {
            while !this.is_over.load(SeqCst) {
                if this.is_flooding.load(SeqCst) {
                    send();
                    this.sent.fetch_add(1, SeqCst);
                }
            }
        });
        within_deadline(call);
        self.is_over.store(true, SeqCst);
        within_deadline(|| flood.join().unwrap());
    }
}

#[test]
fn a_send_returns_though_the_sink_answers_each_value_of_a_flood() {
    let (subject, laggard) = (PassthroughSubject::<u8>::new(), Laggard::default());
    let (echo, other, slow) = (subject.clone(), subject.clone(), laggard.clone());
    let _handle = subject.publisher().filter(|n| *n == 0).sink(move |_| {
        slow.take();
        echo.send(1);
    });
    laggard.flood(move || other.send(0), move || subject.send(0));
}

#[test]
fn a_channels_send_returns_though_another_thread_floods_it_without_waiting() {
    let ((sender, values), laggard) = (channel::<u8, Never>(64), Laggard::default());
    let (other, slow) = (sender.clone(), laggard.clone());
    let _handle = values.sink(move |_| slow.take());
    laggard.flood(move || _ = other.try_send(0), move || sender.send(0).unwrap());
}

#[test]
fn subscribing_to_a_half_of_a_partition_returns_during_a_flood() {
    let (subject, laggard) = (PassthroughSubject::<u8>::new(), Laggard::default());
    let (first, second) = subject.publisher().partition(|_| false);
    let (_first, slow) = (first.sink(drop), laggard.clone());
    subject.send(0);
    laggard.flood(move || subject.send(0), move || second.sink(move |_| slow.take()).detach());
}

#[test]
fn timers_into_a_slow_sink_are_all_heard_and_fresh() {
    let (heard, ticks) = mpsc::channel();
    let timers = [10, 11, 12].map(|period| {
        let queue = SerialQueue::new("timer");
        Timer::every(ms(period), queue.clone()).map(move |at| (period, at, queue.clone()))
    });
    let mut starts: Vec<Duration> = Vec::new();
    let _handle = penstock::publishers::merge_many(timers).sink(move |(period, at, clock)| {
        // Staleness is counted in deliveries, which a busy machine does not stretch.
        _ = heard.send((period, starts.iter().filter(|start| **start > at).count()));
        starts.push(clock.now());
        thread::sleep(ms(30));
    });
    let ticks: Vec<_> = (0..30).map(|_| ticks.recv_timeout(DEADLINE).unwrap()).collect();
    for period in [10, 11, 12] {
        assert!(ticks.iter().filter(|tick| tick.0 == period).count() >= 4, "{ticks:?}");
    }
    assert!(ticks.iter().all(|(_, overtaken)| *overtaken <= 6), "{ticks:?}");
}
