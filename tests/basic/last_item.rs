//! `prefix_through` and `try_publisher`, which end at an item and read nothing after it.

use penstock::prelude::*;
use penstock::testing::{Signal::*, TestSubscriber, check_operator, check_source};

#[test]
fn conformance() {
    check_operator(|upstream| upstream.prefix_through(|_| false));
    check_source(|| (0..9).publisher().prefix_through(|n| *n == 3));
    check_source(|| [Ok(1), Ok(2), Err("lost")].into_iter().try_publisher());
}

#[test]
fn prefix_through_finishes_with_its_last_value() {
    let source = (1..).inspect(|n| assert!(*n <= 2, "read too far")).publisher();
    let through = source.prefix_through(|n| *n == 2);
    let subscriber = TestSubscriber::attach(through.clone(), Demand::max(2));
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
    assert_eq!(through.count().first_value().wait(), Ok(Some(2)));
}

#[test]
fn the_first_err_is_the_failure() {
    let items = [Ok(1), Err("lost"), Ok(2)].into_iter().inspect(|it| assert_ne!(*it, Ok(2)));
    let subscriber = TestSubscriber::attach(items.clone().try_publisher(), Demand::UNLIMITED);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("lost")]);
    assert_eq!(items.try_publisher().count().first_value().wait(), Err("lost"));
}
