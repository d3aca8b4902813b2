use std::sync::Arc;

use super::support::{exhaustive, spawn};
use crate::primitives::TakeOnce;

#[test]
fn one_caller_takes_the_value() {
    exhaustive(|| {
        let claim = Arc::new(TakeOnce::new(1));
        let other = claim.clone();
        let rival = spawn(move || other.take());
        assert_eq!(claim.take().xor(rival.join().unwrap()), Some(1));
    });
}
