use std::sync::Arc;

use super::support::{Payload, exhaustive, race};
use crate::Demand;
use crate::primitives::requested::Requested;

#[test]
fn demand_is_taken_exactly_once() {
    exhaustive(|| {
        let requested = Arc::new(Requested::new());
        let (other, mut taken) = (requested.clone(), Demand::NONE);
        race(
            || {
                requested.add(Demand::max(1));
                taken = requested.take();
            },
            move || _ = other.add(Demand::max(2)),
        );
        assert_eq!(taken + requested.take(), Demand::max(3));
    });
}

#[test]
fn the_taker_sees_what_came_before_the_request() {
    exhaustive(|| {
        let (requested, payload) = (Arc::new(Requested::new()), Payload::new());
        let (other, written) = (requested.clone(), payload.clone());
        race(
            || {
                written.write();
                requested.add(Demand::max(1));
            },
            move || assert!(other.take().is_none() || payload.is_written()),
        );
    });
}
