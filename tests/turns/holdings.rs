//! What a diagnosis shows as held while it waits for demand or for a scheduler.

use penstock::prelude::*;
use penstock::testing::{TestPublisher, TestScheduler};

use crate::support::ms;
use crate::tools::{flat_map, flow, just};
use crate::{ALL, Flow, Reader};

/// What the nodes of `source` hold, all together, after `act`.
fn held(source: Flow, demand: Demand, act: &dyn Fn()) -> usize {
    let (source, diagnosis) = source.diagnose();
    let _reader = Reader::attach(source, demand);
    act();
    diagnosis.snapshot().nodes().map(|node| node.held()).sum()
}

#[test]
fn a_result_that_waits_for_demand_is_held() {
    assert_eq!(held(just(0), Demand::NONE, &|| {}), 1);
}

#[test]
fn the_values_of_inners_that_wait_for_demand_are_held() {
    assert_eq!(held(flat_map(flow(0..3), ALL, just), Demand::NONE, &|| {}), 3);
}

#[test]
fn a_debounced_value_that_waits_for_its_scheduler_is_held() {
    let source = TestPublisher::new();
    let debounced = source.clone().boxed().debounce(ms(1), TestScheduler::new()).boxed();
    let send_last = || {
        source.send(0);
        source.finish();
    };
    assert_eq!(held(debounced, ALL, &send_last), 1);
}
