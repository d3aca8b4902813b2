use std::cell::Cell;

use penstock::prelude::*;
use penstock::publishers::{Empty, Just};
use penstock::testing::{TestPublisher, check_operator};
use penstock::{Either, Pacing};

use crate::support::{Census, on_small_stack};

#[test]
fn erasure_keeps_the_rules() {
    check_operator(|upstream| upstream.erase());
    check_operator(|upstream| upstream.boxed());
    check_operator(Either::<_, Empty<_, _>>::Left);
    check_operator(Either::<Empty<_, _>, _>::Right);
}

#[test]
fn pacing_survives_erasure() {
    for pacing in [Pacing::Waits, Pacing::Drops, Pacing::Unknown] {
        let source = TestPublisher::<u8>::with_pacing(pacing).map(|n| n);
        assert_eq!(source.clone().erase().pacing(), pacing);
        assert_eq!(source.clone().boxed().pacing(), pacing);
        assert_eq!(Either::<Just<u8>, _>::Right(source).pacing(), pacing);
    }
}

#[test]
fn each_subscription_gets_a_fresh_closure_that_need_not_be_sync() {
    let calls = Cell::new(0);
    let counted = (0..2).publisher().map(move |_| calls.replace(calls.get() + 1)).erase();
    assert_eq!(counted.clone().all_values().wait(), Ok(vec![0, 1]));
    assert_eq!(counted.all_values().wait(), Ok(vec![0, 1]));
}

#[test]
fn a_long_chain_is_dropped_in_constant_stack() {
    on_small_stack(|| {
        let census = Census::default();
        let chain = (0..100_000).fold(Just::new(0).erase(), |chain, _| {
            let token = census.token();
            chain.filter(move |_| size_of_val(&token) > 0).erase()
        });
        assert_eq!(census.alive(), 100_000);
        drop(chain);
        assert_eq!(census.alive(), 0);
    });
}
