use std::sync::Arc;

use super::support::{exhaustive, race};
use crate::primitives::census::Census;

#[test]
fn a_count_is_one_that_was_true() {
    exhaustive(|| {
        let census = Arc::new(Census::default());
        let other = census.clone();
        census.join();
        let replace_twice = move || {
            for _ in 0..2 {
                other.leave();
                other.join();
            }
        };
        race(|| assert!(census.count() <= 1), replace_twice);
        assert_eq!(census.count(), 1);
    });
}
