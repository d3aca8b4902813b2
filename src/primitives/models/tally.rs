use std::sync::Arc;

use super::support::{exhaustive, race};
use crate::Demand;
use crate::primitives::tally::Tally;

#[test]
fn a_value_may_be_counted_before_its_request() {
    exhaustive(|| {
        let tally = Arc::new(Tally::default());
        let (other, account) = (tally.clone(), tally.open());
        race(|| tally.add(account, Demand::max(2), 0), move || other.add(account, Demand::NONE, 1));
        assert_eq!((tally.outstanding(), tally.total().delivered), (Demand::max(1), 1));
    });
}
