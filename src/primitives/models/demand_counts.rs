use std::sync::Arc;

use super::support::{exhaustive, race};
use crate::Demand;
use crate::primitives::demand_counts::DemandCounts;

#[test]
fn a_value_may_be_counted_before_its_request() {
    exhaustive(|| {
        let totals = Arc::new(DemandCounts::default());
        let (other, account) = (totals.clone(), totals.open());
        race(
            || totals.add(account, Demand::max(2), 0),
            move || other.add(account, Demand::NONE, 1),
        );
        assert_eq!((totals.outstanding(), totals.total().delivered), (Demand::max(1), 1));
    });
}
