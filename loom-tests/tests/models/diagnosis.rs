//! A snapshot, against the pipeline that it reads.

use penstock::diagnosis::{Snapshot, State};
use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{TestPublisher, TestSubscriber};

use crate::support::{model, race};

fn delivered(snapshot: &Snapshot) -> Vec<usize> {
    snapshot.nodes().map(|node| node.delivered()).collect()
}

#[test]
fn a_snapshot_never_sees_a_value_downstream_first() {
    model(|| {
        let source = TestPublisher::<u8>::new();
        let (pipeline, diagnosis) = source.clone().filter(|_| true).diagnose();
        let reader = TestSubscriber::attach(pipeline, Demand::UNLIMITED);
        race(|| assert!(delivered(&diagnosis.snapshot()).is_sorted()), move || source.send(1));
        assert_eq!(delivered(&diagnosis.snapshot()), [1, 1, 1]);
        reader.cancel();
    });
}

#[test]
fn a_snapshot_that_sees_a_failure_sees_what_it_lost() {
    model(|| {
        let source = TestPublisher::<u8, ()>::new();
        let buffered = source.clone().buffer(2, Prefetch::Unlimited, WhenFull::DropNewest);
        let (pipeline, diagnosis) = buffered.diagnose();
        let _reader = TestSubscriber::attach(pipeline, Demand::NONE);
        source.send(1);
        let look = || {
            let snapshot = diagnosis.snapshot();
            let buffer = snapshot.nodes().nth(1).unwrap();
            let has_failed = buffer.state() == State::Failed;
            assert_eq!((buffer.held(), buffer.dropped()), if has_failed { (0, 1) } else { (1, 0) });
        };
        race(look, move || source.fail(()));
        assert_eq!(diagnosis.snapshot().dropped(), 1);
    });
}

#[test]
fn an_inner_that_is_being_folded_is_counted_once() {
    model(|| {
        let source = TestPublisher::<u8>::new();
        let (pipeline, diagnosis) = source.clone().flat_map(|n| Just::new(n).boxed()).diagnose();
        let reader = TestSubscriber::attach(pipeline, Demand::UNLIMITED);
        source.send(1);
        let inners = || {
            let snapshot = diagnosis.snapshot();
            let inners = snapshot.nodes().filter(|node| node.name() == "Just");
            inners.map(|node| node.subscriptions()).sum::<usize>()
        };
        race(|| assert!(matches!(inners(), 1 | 2)), move || source.send(2));
        assert_eq!(inners(), 2);
        reader.cancel();
    });
}
