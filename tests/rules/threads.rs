//! Rule 17: work stays where it was put. The races themselves are in the loom models.

use std::thread;

use penstock::prelude::*;
use penstock::schedulers::{SerialQueue, ThreadPool};
use penstock::testing::TestSubscriber;

use crate::support::{DEADLINE, ms};
use crate::{Flow, Named, ONE, flow};

type Join = fn(Flow, Flow) -> Flow;

#[test]
fn inputs_on_one_queue_deliver_there_while_another_thread_subscribes_and_requests() {
    let joins: [Named<Join>; 7] = [
        ("merge", |a, b| a.merge(b).boxed()),
        ("zip", |a, b| a.zip(b).map(|row| row.0).boxed()),
        ("combine_latest", |a, b| a.combine_latest(b).map(|row| row.0).boxed()),
        ("race", |a, b| a.race(b).boxed()),
        ("append", |a, b| a.append(b).boxed()),
        ("timeout", |a, _| a.timeout_with(ms(3_600_000), ThreadPool::global(), || "slow").boxed()),
        ("share", |a, _| a.single_use().share_replay(0).boxed()),
    ];
    let ui = SerialQueue::new("ui");
    for (name, join) in joins {
        for _ in 0..500 {
            let input = || flow(0..20).receive_on(ui.clone()).boxed();
            let places = join(input(), input()).map(|_| thread::current().name() == Some("ui"));
            let subscriber = TestSubscriber::attach(places, Demand::max(1_000));
            (0..20).for_each(|_| subscriber.request(ONE));
            subscriber.wait_for_end(DEADLINE);
            let places = subscriber.values();
            assert!(!places.is_empty() && places.iter().all(|is_ui| *is_ui), "{name}");
        }
    }
}
