//! Rule 8: how deeply subscriptions nest, and that the depth changes no order.

use penstock::prelude::*;
use penstock::publishers::concat;

use crate::spy::deaf;
use crate::support::Log;
use crate::tools::{flat_map, flow, just, logged, merge, nesting, opaque, read};
use crate::{ALL, Flow};

/// Sends `value`, and notes how many subscriptions are under way when it does.
fn probe(value: u32, depths: &Log<usize>) -> Flow {
    let note = depths.writer();
    opaque(flow([value].into_iter().inspect(move |_| note(nesting()))))
}

#[test]
fn publishers_that_follow_one_another_soon_stop_nesting() {
    let depths = Log::new();
    let members: Vec<_> = (0..40).map(|n| probe(n, &depths)).collect();
    assert_eq!(read(concat(members).boxed()).len(), 40);
    let deepest = depths.take().into_iter().max();
    assert!(deepest <= Some(9), "{deepest:?}");
}

#[test]
fn a_publisher_that_feeds_itself_nests_at_most_sixteen_deep() {
    let depths = Log::new();
    let log = depths.clone();
    let children = move |n| if n < 40 { probe(n + 1, &log) } else { flow(0..0) };
    assert_eq!(read(probe(0, &depths).expand(ALL, children).boxed()).len(), 41);
    let deepest = depths.take().into_iter().max();
    assert!(deepest <= Some(16), "{deepest:?}");
}

#[test]
fn an_inner_runs_before_the_next_outer_value_is_read_at_any_depth() {
    for depth in 0..12 {
        let order = Log::new();
        let log = order.clone();
        let inner = move |n| opaque(logged(10 * n..10 * n + 2, &log));
        let source = flat_map(deaf(logged(1..4, &order)), ALL, inner);
        read((0..depth).fold(source, |source, _| merge([opaque(source), opaque(just(0))])));
        assert_eq!(order.take(), [1, 10, 11, 2, 20, 21, 3, 30, 31], "{depth}");
    }
}
