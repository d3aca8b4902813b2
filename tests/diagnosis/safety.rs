use std::thread;

use penstock::diagnosis::{Diagnosis, Snapshot, State};
use penstock::prelude::*;
use penstock::publishers::{Just, channel};
use penstock::schedulers::ThreadPool;
use penstock::testing::{TestScheduler, check_operator};

use crate::support::{Census, Token, ms, within_deadline};
use crate::{ALL, node, run};

#[test]
fn it_keeps_the_rules() {
    check_operator(|upstream| upstream.diagnose().0);
    check_operator(|upstream| upstream.limit_rate(2).filter(|_| true).diagnose().0);
}

#[test]
fn its_handles_go_to_any_thread() {
    fn is_shareable<T: Clone + Send + Sync + std::panic::RefUnwindSafe>() {}
    is_shareable::<Diagnosis>();
    is_shareable::<Snapshot>();
    let diagnosis = run(ALL, Just::new(1)).diagnosis;
    let snapshot = within_deadline(move || diagnosis.snapshot());
    assert_eq!(node(&snapshot, "Just").delivered(), 1);
}

#[test]
fn it_keeps_nothing_of_the_pipeline_alive() {
    let (census, clock) = (Census::default(), TestScheduler::new());
    let (sender, tokens) = channel::<Token, Never>(8);
    let captured = census.token();
    let pipeline = tokens
        .single_use()
        .filter(move |_| size_of_val(&captured) > 0)
        .share_paced(4)
        .delay(ms(1), clock.clone())
        .collect_count(9);
    let (pipeline, diagnosis) = pipeline.diagnose();
    let listening = pipeline.sink(drop);
    (0..3).for_each(|_| sender.send(census.token()).ok().unwrap());
    let during = diagnosis.snapshot();
    assert_eq!(node(&during, "delay").held(), 3);

    drop(listening);
    assert_eq!((census.alive(), clock.pending_count(), sender.is_closed()), (0, 0, true));
    let after = diagnosis.snapshot();
    assert!(after.nodes().all(|node| node.state() == State::Cancelled), "{after}");
}

#[test]
fn snapshots_of_a_busy_pipeline_never_show_more_out_than_in() {
    within_deadline(|| {
        let pool = ThreadPool::new(2);
        let numbers = (0..20_000).publisher().subscribe_on(pool.clone());
        let evens = numbers.flat_map(|n| Just::new(n).boxed()).filter(|n| n % 2 == 0);
        let (evens, diagnosis) = evens.receive_on(pool).diagnose();
        let count = evens.count().first_value();
        let reader = thread::spawn(move || count.wait());
        while !reader.is_finished() {
            let snapshot = diagnosis.snapshot();
            for node in snapshot.nodes().filter(|node| node.inputs().next().is_some()) {
                assert!(node.delivered() <= node.received(), "{snapshot}");
            }
            assert_eq!(snapshot.dropped(), 0);
        }
        assert_eq!(reader.join().unwrap(), Ok(Some(10_000)));
        assert_eq!(node(&diagnosis.snapshot(), "Just").subscriptions(), 20_000);
    });
}
