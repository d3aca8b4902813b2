//! The handles that threads may share.

use std::sync::Arc;

use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::TestSubscriber;

use crate::support::{Payload, exhaustive, race};

#[test]
fn cancel_against_cancel_runs_the_closure_once() {
    exhaustive(|| {
        let (sender, runs) = std::sync::mpsc::channel();
        let handle = Arc::new(AnyCancellable::new(move || sender.send(()).unwrap()));
        let other = handle.clone();
        race(|| handle.cancel(), move || other.cancel());
        assert_eq!(runs.try_iter().count(), 1);
    });
}

/// Its `clone` writes to the original, as that of a value which is not `Sync` may.
struct Unshareable(Payload);

impl Clone for Unshareable {
    fn clone(&self) -> Self {
        self.0.write();
        Self(Payload::new())
    }
}

#[test]
fn subscribers_of_an_erased_publisher_clone_it_in_turn() {
    exhaustive(|| {
        let publisher = AnyPublisher::new(Just::new(Unshareable(Payload::new())).map(drop));
        let read = move || {
            let subscriber = TestSubscriber::attach(publisher.clone(), Demand::UNLIMITED);
            assert_eq!(subscriber.values(), [()]);
        };
        race(read.clone(), read);
    });
}
