use std::sync::Arc;

use super::support::{exhaustive, race};
use crate::primitives::subscriber_count::SubscriberCount;

#[test]
fn a_count_is_one_that_was_true() {
    exhaustive(|| {
        let count = Arc::new(SubscriberCount::default());
        let other = count.clone();
        count.join();
        let replace_twice = move || {
            for _ in 0..2 {
                other.leave();
                other.join();
            }
        };
        race(|| assert!(count.count() <= 1), replace_twice);
        assert_eq!(count.count(), 1);
    });
}
