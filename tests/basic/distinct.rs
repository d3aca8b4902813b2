use penstock::prelude::*;
use penstock::testing::{TestSubscriber, check_operator};

#[test]
fn conformance() {
    check_operator(|upstream| upstream.distinct());
    check_operator(|upstream| upstream.distinct_by_key(|n| n / 2));
}

#[test]
fn a_repeat_costs_no_demand() {
    let subscriber =
        TestSubscriber::attach([1, 1, 2, 1, 3, 4].publisher().distinct(), Demand::max(3));
    assert_eq!(subscriber.values(), [1, 2, 3]);
}

#[test]
fn each_subscription_starts_afresh_and_keys_need_not_be_clone() {
    #[derive(PartialEq, Eq, Hash)]
    struct Parity(u8);

    let twice = (1..=4).publisher().distinct_by_key(|n| Parity(n % 2)).repeat(2);
    assert_eq!(twice.all_values().wait(), Ok(vec![1, 2, 1, 2]));
}
