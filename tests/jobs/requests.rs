use penstock::prelude::*;
use penstock::publishers::{Just, paginate};
use penstock::testing::{Signal::*, TestSubscriber};

use crate::endpoint::{Cut, Endpoint, Error, watch};

fn call_each(
    server: &Endpoint<usize, usize>,
    items: usize,
    limit: usize,
) -> impl Publisher<Output = usize, Failure = Error> + use<> {
    (0..items).publisher().set_failure_type().flat_map_ordered(Demand::max(limit), server.caller())
}

#[test]
fn downloads_keep_to_the_limit_and_to_input_order() {
    for limit in [1, 6] {
        let server = Endpoint::new();
        let files = call_each(&server, 50, limit).all_values();
        for batch in Vec::from_iter(0..50).chunks(limit) {
            assert_eq!((server.asked(), server.in_flight()), (batch.to_vec(), batch.len()));
            batch.iter().rev().for_each(|&file| server.answer(file, file));
        }
        assert_eq!(files.wait_timeout(Default::default()), Some(Ok(Vec::from_iter(0..50))));
    }
}

#[test]
fn downloads_that_are_cut_short_stop_and_no_more_start() {
    for cut in Cut::BOTH {
        let server = Endpoint::new();
        cut.apply(&watch(call_each(&server, 50, 6)), |error| server.fail(3, error));
        assert_eq!((server.asked(), server.in_flight()), (Vec::from_iter(0..6), 0));
    }
}

fn three_calls(server: &Endpoint<usize, usize>) -> TestSubscriber<usize, Error> {
    watch(server.caller()(0).flat_map(server.caller()).flat_map(server.caller()))
}

#[test]
fn dependent_calls_each_get_the_result_before() {
    let server = Endpoint::new();
    let result = three_calls(&server);
    for call in 0..3 {
        assert_eq!(server.asked(), [call * 10]);
        server.answer(call, (call + 1) * 10);
    }
    assert_eq!(result.history(), [Subscribed, Value(30), Finished]);
}

#[test]
fn dependent_calls_cut_short_at_any_step_start_no_later_one() {
    for (cut, step) in Cut::BOTH.into_iter().flat_map(|cut| (0..3).map(move |step| (cut, step))) {
        let server = Endpoint::new();
        let result = three_calls(&server);
        (0..step).for_each(|call| server.answer(call, call + 1));
        cut.apply(&result, |error| server.fail(step, error));
        assert_eq!((server.asked(), server.in_flight()), (Vec::from_iter(0..=step), 0));
    }
}

#[test]
fn gathering_no_items_gives_an_empty_list() {
    let all = watch(call_each(&Endpoint::new(), 0, 8).collect());
    assert_eq!(all.history(), [Subscribed, Value(vec![]), Finished]);
}

#[test]
fn gathering_that_is_cut_short_cancels_the_rest_and_gives_no_partial_list() {
    for cut in Cut::BOTH {
        let server = Endpoint::new();
        let all = watch(call_each(&server, 4, 8).collect());
        server.answer(0, 100);
        assert_eq!((all.history(), server.in_flight()), (vec![Subscribed], 3));
        cut.apply(&all, |error| server.fail(2, error));
        assert_eq!(server.in_flight(), 0);
    }
}

#[test]
fn gathering_results_hears_from_every_call() {
    let server = Endpoint::new();
    let price = server.caller();
    let each = (0..3).publisher().flat_map_ordered(Demand::max(8), move |n| price(n).results());
    let all = watch(each.collect());
    server.fail(1, "sold out");
    server.answer(2, 300);
    server.answer(0, 100);
    let expected = vec![Ok(100), Err("sold out"), Ok(300)];
    assert_eq!(all.history(), [Subscribed, Value(expected), Finished]);
}

#[test]
fn a_page_is_fetched_only_when_it_is_demanded() {
    let server = Endpoint::new();
    let pages = TestSubscriber::attach(paginate(0, server.caller()), Demand::NONE);
    for (cursor, page, next) in [(0, 'a', Some(1)), (1, 'b', None)] {
        assert!(server.asked().is_empty());
        pages.request(Demand::max(1));
        assert_eq!(server.asked(), [cursor]);
        server.answer(cursor, (page, next));
    }
    assert_eq!(pages.history(), [Subscribed, Value('a'), Value('b'), Finished]);
}

#[test]
fn paging_that_is_cut_short_gives_no_short_list() {
    for cut in Cut::BOTH {
        let server = Endpoint::new();
        let all = watch(paginate(0, server.caller()).collect());
        server.answer(0, ('a', Some(1)));
        cut.apply(&all, |error| server.fail(1, error));
        assert_eq!((server.asked(), server.in_flight()), (vec![0, 1], 0));
    }
}

/// Walks two at a time, from a root with three children.
fn walk(server: &Endpoint<usize, usize>) -> TestSubscriber<usize, Error> {
    let nodes = watch(Just::new(0).set_failure_type().expand(Demand::max(2), server.caller()));
    server.answer_all(0, [1, 2, 3]);
    nodes
}

#[test]
fn a_tree_is_walked_within_the_limit_and_ends_by_itself() {
    let server = Endpoint::new();
    let nodes = walk(&server);
    for (node, in_flight, children) in [(1, 2, Some(4)), (2, 2, None), (3, 2, None), (4, 1, None)] {
        assert_eq!(server.in_flight(), in_flight);
        server.answer_all(node, children);
    }
    let expected = [Subscribed, Value(0), Value(1), Value(2), Value(3), Value(4), Finished];
    assert_eq!(nodes.history(), expected);
}

#[test]
fn a_walk_that_is_cut_short_leaves_the_waiting_nodes_alone() {
    for cut in Cut::BOTH {
        let server = Endpoint::new();
        cut.apply(&walk(&server), |error| server.fail(2, error));
        assert_eq!((server.asked(), server.in_flight()), (vec![0, 1, 2], 0));
    }
}

#[test]
fn b_runs_after_a_whether_or_not_a_has_values() {
    for steps in [vec![], vec!["add table", "add index"]] {
        let (a, b) = (Endpoint::new(), Endpoint::new());
        let result = watch(a.caller()(()).then(b.caller()(())));
        assert_eq!(b.in_flight(), 0);
        a.answer_all(0, steps);
        b.answer(0, 42);
        assert_eq!(result.history(), [Subscribed, Value(42), Finished]);
    }
}

#[test]
fn b_never_runs_if_a_is_cut_short() {
    for cut in Cut::BOTH {
        let (a, b) = (Endpoint::<(), &str>::new(), Endpoint::<(), u32>::new());
        cut.apply(&watch(a.caller()(()).then(b.caller()(()))), |error| a.fail(0, error));
        assert_eq!((a.in_flight(), b.in_flight()), (0, 0));
    }
}

/// The first request is needed, and the second is optional.
fn page(server: &Endpoint<(), char>) -> TestSubscriber<(char, Option<char>), Error> {
    let optional = server.caller()(()).map(Some).catch(|_| Just::new(None)).set_failure_type();
    let page = watch(server.caller()(()).zip(optional));
    assert_eq!(server.in_flight(), 2);
    page
}

#[test]
fn an_optional_request_may_succeed_or_fail() {
    for optional in [Some('b'), None] {
        let server = Endpoint::new();
        let page = page(&server);
        match optional {
            Some(reply) => server.answer(1, reply),
            None => server.fail(1, "missing"),
        }
        server.answer(0, 'a');
        assert_eq!(page.history(), [Subscribed, Value(('a', optional)), Finished]);
    }
}

#[test]
fn cutting_the_needed_request_short_cancels_the_optional_one() {
    for cut in Cut::BOTH {
        let server = Endpoint::new();
        cut.apply(&page(&server), |error| server.fail(0, error));
        assert_eq!(server.in_flight(), 0);
    }
}
