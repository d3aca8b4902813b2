//! What is kept by key is told apart.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use penstock::prelude::*;
use penstock::testing::TestScheduler;

use crate::support::Log;
use crate::{Reader, Subject, alarms, ignore};

#[test]
fn keys_with_the_same_hash_keep_their_values_and_their_order() {
    #[derive(PartialEq, Eq)]
    struct Colliding(u64);

    impl Hash for Colliding {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }

    let subject = Subject::new();
    let newest = subject.publisher().boxed().conflate_by_key(|n| Colliding(n % 10));
    let reader = Reader::attach(newest.boxed(), Demand::NONE);
    [1, 2, 3, 4, 12].into_iter().for_each(|n| subject.send(n));
    reader.request(Demand::UNLIMITED);
    assert_eq!(reader.values(), [1, 12, 3, 4]);
}

#[test]
fn the_inputs_of_a_machine_spread_over_a_hash_table() {
    let (timers, hasher) = (Log::new(), RandomState::new());
    let _running = ignore(alarms(TestScheduler::new(), timers.clone()));
    let hashes = BTreeSet::from_iter(timers.take().iter().map(|timer| hasher.hash_one(timer)));
    assert_eq!(hashes.len(), 10);
}
