//! Each source and operator appears as the user wrote it, on the user's line, even when cloned.

use std::future::ready;
use std::panic::Location;

use penstock::operators::{Limiter, Prefetch, SingleFlight, Throttle, WhenFull};
use penstock::prelude::*;
use penstock::publishers::*;
use penstock::subjects::{Published, ReplaySubject};
use penstock::testing::{TestPublisher, TestScheduler};

use crate::support::ms;
use crate::{ALL, Numbers, ONE, never, run};

#[track_caller]
fn check(name: &str, publisher: impl Publisher + Clone) {
    check_boxed(name, publisher.clone().map(drop).map_error(drop).boxed());
}

#[track_caller]
fn check_boxed(name: &str, publisher: penstock::BoxPublisher<(), ()>) {
    let (snapshot, here) = (run(ALL, publisher).snapshot(), Location::caller());
    let node = snapshot.nodes().nth(1).unwrap();
    let place = node.location().map(|at| (at.file(), at.line()));
    assert_eq!((node.name(), place), (name, Some((here.file(), here.line()))));
}

#[test]
fn operators() {
    let (up, clock) = (|| never(()).erase(), TestScheduler::new);
    check("buffer", up().buffer(1, Prefetch::KeepFull, WhenFull::DropNewest));
    check("collect_count", up().collect_count(2));
    check("sliding", up().sliding(2, 1));
    check("limit_rate", up().limit_rate(1));
    check("conflate", up().conflate());
    check("conflate_by_key", up().conflate_by_key(|n| *n));
    check("collect_ready", up().collect_ready(ONE));
    check("chunk_by", up().chunk_by(|n| *n));
    check("handle_events", up().handle_events(|hooks| hooks));
    check("share", up().share());
    check("share_replay", up().share_replay(1));
    check("share_paced", up().share_paced(1));
    check("make_connectable", up().make_connectable());
    check("multicast_with", up().multicast_with(Numbers::new));
    check("connect_after", up().connect_after(1));
    check("group_by", up().group_by(|n| *n));
    check("pairwise", up().pairwise());
    check("results", up().results());
    check("materialize", up().materialize());
    check("retry", up().retry(1));
    check("repeat", up().repeat(1));
    check("repeat_while", up().repeat_while(|| false));
    check("catch", up().catch(move |_| up()));
    check("replace_error", up().replace_error(0));
    check("replace_empty", up().replace_empty(0));
    check("then", up().then(up()));
    check("finally", up().finally(|| {}));
    check("delay_failure", up().delay_failure(|it| it));
    check("append", up().append(up()));
    check("prepend", up().prepend(up()));
    check("merge", up().merge(up()));
    check("zip", up().zip(up()));
    check("zip3", up().zip3(up(), up()));
    check("combine_latest", up().combine_latest(up()));
    check("race", up().race(up()));
    check("with_latest_from", up().with_latest_from(up()));
    check("sample", up().sample(up()));
    check("drop_until_output", up().drop_until_output(up()));
    check("prefix_until_output", up().prefix_until_output(up()));
    check("collect_until_output", up().collect_until_output(up()));
    check("receive_on", up().receive_on(clock()));
    check("subscribe_on", up().subscribe_on(clock()));
    check("delay", up().delay(ms(1), clock()));
    check("timeout", up().timeout(ms(1), clock()));
    check("timeout_finish", up().timeout_finish(ms(1), clock()));
    check("on_idle", up().on_idle(ms(1), clock(), || 0));
    check("deadline", up().deadline(ms(1), clock()));
    check("deadline_with", up().deadline_with(ms(1), clock(), || unreachable!()));
    check("par_map", up().par_map(ONE, clock(), |n| n));
    check("debounce", up().debounce(ms(1), clock()));
    check("throttle", up().throttle(ms(1), clock(), Throttle::First));
    check("collect_time", up().collect_time(ms(1), clock()));
    check("collect_time_or_count", up().collect_time_or_count(ms(1), 1, clock()));
    check("sliding_time", up().sliding_time(ms(1), ms(1), clock()));
    check("measure_interval", up().measure_interval(clock()));
    check("pace", up().pace(Limiter::new(1, ms(1), clock())));
    check("try_map", up().try_map(Ok));
    check("try_filter", up().try_filter(|_| Ok(true)));
    check("try_min_by", up().try_min_by(|a, b| Ok(a.cmp(b))));
    check("flat_map", up().flat_map(never));
    check("flat_map_max", up().flat_map_max(ONE, never));
    check("flat_map_ordered", up().flat_map_ordered(ONE, never));
    check("concat_map", up().concat_map(never));
    check("switch_map", up().switch_map(never));
    check("exhaust_map", up().exhaust_map(never));
    check("expand", up().expand(ONE, never));
    check("flat_map_queued", up().flat_map_queued(ONE, never));
    check("flat_map_keyed", up().flat_map_keyed(ONE, |n| *n, never));
    check("map_async", up().map_async(ONE, ready));
    check("try_map_async", up().try_map_async(ONE, |n| ready(Ok(n))));
    check("reduce", up().reduce(0, |a, b| a + b));
    check("collect", up().collect());
    check("ignore_output", up().ignore_output());
    check("first", up().first());
    check("last", up().last());
    check("count", up().count());
    check("min", up().min());
    check("max_by", up().max_by(Ord::cmp));
    check("contains", up().contains(0));
    check("all_satisfy", up().all_satisfy(|_| true));
    check("filter", up().filter(|_| true));
    check("prefix", up().prefix(1));
    check("compact_map", up().compact_map(Some));
    check("prefix_while", up().prefix_while(|_| true));
    check("drop_first", up().drop_first(1));
    check("drop_while", up().drop_while(|_| true));
    check("output_at", up().output_at(1));
    check("output_in", up().output_in(1..2));
    check("remove_duplicates", up().remove_duplicates());
    check("distinct", up().distinct());
    check("distinct_by_key", up().distinct_by_key(|n| *n));
    check("prefix_through", up().prefix_through(|_| true));
}

#[test]
fn sources() {
    check("Sequence", (0..1).publisher());
    check("Sequence", vec![0].publisher());
    check("Result", Ok::<u8, ()>(0).publisher());
    check("Just", Just::new(0));
    check("Empty", Empty::<u8>::new());
    check("Fail", Fail::<u8, _>::new(()));
    check("Record", Record::<u8>::build(|_| {}));
    check("Future", Future::<u8>::new(|promise| promise.succeed(0)));
    check("Future::lazy", Future::<u8>::lazy(|promise| promise.succeed(0)));
    check("Timer::every", Timer::every(ms(1), TestScheduler::new()));
    check("PassthroughSubject", Numbers::default());
    check("CurrentValueSubject", Published::new(0).publisher());
    check("ReplaySubject", ReplaySubject::<u8>::new(1));
    check("TestPublisher", TestPublisher::<u8>::new());
    check("from_future", from_future(ready(0)));
    check("try_publisher", [Ok::<u8, ()>(0)].into_iter().try_publisher());
    check("concat", concat([never(())]));
    check("merge_many", merge_many([never(())]));
    check("race_many", race_many([never(())]));
    check("using", using(|| (), |()| never(())));
    check("paginate", paginate(0, |_| Just::new((0, None))));
    check("SingleFlight", SingleFlight::new(|| never(())));
}
