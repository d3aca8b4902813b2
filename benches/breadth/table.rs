//! Every operator and bridge. The first row of a family is its simplest.
//!
//! A test fails if a method of an extension trait is not named here.

#![allow(clippy::clone_on_copy, reason = "a row is expanded for upstreams of several types")]

use std::future::ready;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Duration;

use penstock::operators::{
    Decoder, Encoder, Event, Limiter, Prefetch, RetryPolicy, Throttle, WhenFull,
};
use penstock::publishers::{self as from, Future, Just, Overflow};
use penstock::schedulers::ImmediateScheduler;
use penstock::testing::TestScheduler;
use penstock::{Demand, Never};

use crate::counting::Work;
use crate::settings::{Row, SHORT, drain, take};

const ALL: u64 = u64::MAX;
const EIGHT: Demand = Demand::max(8);
const LONG: Duration = Duration::from_secs(3600);

/// A number that the compiler cannot know.
fn any(n: u64) -> u64 {
    black_box(n)
}

fn mix(a: u64, b: u64) -> u64 {
    a.wrapping_mul(3) ^ b
}

struct Same;

impl Encoder<u64> for Same {
    type Output = u64;
    type Error = Never;

    fn encode(&mut self, n: u64) -> Result<u64, Never> {
        Ok(n)
    }
}

impl Decoder<u64, u64> for Same {
    type Error = Never;

    fn decode(&mut self, n: u64) -> Result<u64, Never> {
        Ok(n)
    }
}

pub fn rows() -> Vec<Row> {
    let families = [
        steps(),
        gates(),
        reducers(),
        flattening(),
        joins(),
        relays(),
        flow(),
        time(),
        sharing(),
        watching(),
        bridges(),
    ];
    families.into_iter().flatten().collect()
}

fn steps() -> Vec<Row> {
    family! { "step", p, clock;
        all "map" => p.map(|n| n * 3), futures p.map(|n| n * 3), rxrust p.map(|n| n * 3);
        all "filter" => p.filter(|n| n % 4 > 0), futures p.filter(|n| ready(n % 4 > 0)), rxrust p.filter(|n| n % 4 > 0);
        all "compact_map" => p.compact_map(|n| n.checked_sub(1)), futures p.filter_map(|n| ready(n.checked_sub(1))), rxrust p.filter_map(|n: u64| n.checked_sub(1));
        all "scan" => p.scan(0, |a, n| mix(*a, n)), futures p.scan(0, |a, n| { *a = mix(*a, n); ready(Some(*a)) }), rxrust p.scan(0, mix);
        all "enumerate" => p.enumerate(), futures p.enumerate();
        all "pairwise" => p.pairwise(), rxrust p.pairwise();
        all "inspect" => p.inspect(|n| take(*n)), futures p.inspect(|n| take(*n)), rxrust p.tap(|n| take(*n));
        all "drop_first" => p.drop_first(1), futures p.skip(1), rxrust p.skip(1);
        all "drop_while" => p.drop_while(|n| *n < 1), futures p.skip_while(|n| ready(*n < 1)), rxrust p.skip_while(|n| *n < 1);
        all "remove_duplicates" => p.remove_duplicates(), rxrust p.distinct_until_changed();
        all "remove_duplicates_by" => p.remove_duplicates_by(|a, b| a == b);
        all "replace_none" => p.map(Some).replace_none(0);
        all "map_error, err_into, set_failure_type, assert_no_failure" => p.set_failure_type::<u8>().map_error(u16::from).err_into::<u32>().assert_no_failure();
        all "breakpoint, breakpoint_on_error" => p.breakpoint(|n| *n == ALL).breakpoint_on_error();
        all "erase" => p.erase(), futures p.boxed(), rxrust p.box_it();
        all "boxed" => p.boxed(), futures p.boxed(), rxrust p.box_it();
    }
}

fn gates() -> Vec<Row> {
    family! { "gate", p, clock;
        all "try_map" => p.try_map(|n| Ok(n * 3));
        all "prefix" => p.prefix(any(1 << 40) as usize), futures p.take(any(1 << 40) as usize), rxrust p.take(any(1 << 40) as usize);
        all "prefix_while" => p.prefix_while(|n| *n < 1 << 40), futures p.take_while(|n| ready(*n < 1 << 40)), rxrust p.take_while(|n| *n < 1 << 40);
        all "prefix_through" => p.prefix_through(|n| *n == 1 << 40), rxrust p.take_while_inclusive(|n| *n < 1 << 40);
        all "output_in, output_at" => p.output_in(1..1 << 40);
        all "try_scan" => p.try_scan(0, |a, n| Ok(mix(*a, n)));
        all "try_filter, try_drop_while, try_prefix_while" => p.try_filter(|n| Ok(n % 4 > 0));
        all "try_compact_map, try_remove_duplicates_by" => p.try_compact_map(|n| Ok(n.checked_sub(1)));
        all "encode, decode" => p.encode(Same).decode::<u64, _>(Same).assert_no_failure();
    }
}

fn reducers() -> Vec<Row> {
    use futures::stream::once;
    family! { "reducer", p, clock;
        all "reduce, try_reduce" => p.reduce(0, mix), futures once(p.fold(0, |a, n| ready(mix(a, n)))), rxrust p.reduce_initial(0, mix);
        all "collect" => p.collect(), futures once(p.collect::<Vec<_>>()), rxrust p.collect::<Vec<_>>();
        all "count" => p.map(any).count(), futures once(p.map(any).count());
        all "min, max" => p.map(any).min();
        all "min_by, max_by, try_min_by, try_max_by" => p.map(any).max_by(u64::cmp);
        all "last, last_where, try_last_where" => p.map(any).last(), rxrust p.map(any).last();
        all "first_where, first, try_first_where" => p.first_where(|n| any(*n) == ALL);
        all "contains_where, contains, try_contains_where" => p.contains_where(|n| any(*n) == ALL), futures once(p.any(|n| ready(any(n) == ALL)));
        all "all_satisfy, try_all_satisfy" => p.all_satisfy(|n| any(*n) < ALL), futures once(p.all(|n| ready(any(n) < ALL)));
        all "ignore_output" => p.map(any).ignore_output();
    }
}

fn flattening() -> Vec<Row> {
    use futures::stream::once;
    family! { "flatten", p, clock;
        all "flat_map" => p.flat_map(Just::new), futures p.flat_map(|n| once(ready(n))), rxrust p.flat_map(Shared::of);
        all "flat_map_max" => p.flat_map_max(EIGHT, Just::new);
        all "concat_map" => p.concat_map(Just::new), futures p.then(ready), rxrust p.concat_map(Shared::of);
        all "flat_map_ordered" => p.flat_map_ordered(EIGHT, Just::new), futures p.map(ready).buffered(8);
        all "flat_map_queued" => p.flat_map_queued(EIGHT, Just::new), futures p.map(ready).buffer_unordered(8);
        all "switch_map, switch_to_latest" => p.switch_map(Just::new), rxrust p.switch_map(Shared::of);
        all "exhaust_map" => p.exhaust_map(Just::new);
        long "flat_map of a promise" => p.flat_map(|n| Future::lazy(move |promise| promise.succeed(n)));
        long "flat_map_keyed" => p.flat_map_keyed(EIGHT, |n| n % 64, Just::new);
        long "expand" => p.expand(EIGHT, |_| None.publisher());
        long "map_async, try_map_async" => p.map_async(EIGHT, ready), futures p.map(ready).buffered(8);
    }
}

fn joins() -> Vec<Row> {
    use futures::stream::select;
    family! { "join", p, clock;
        all "merge" => p.clone().merge(p), futures select(p.clone(), p), rxrust p.clone().merge(p);
        all "zip, zip3, zip4" => p.clone().zip(p), futures p.clone().zip(p), rxrust p.clone().zip(p);
        all "combine_latest, combine_latest3, combine_latest4" => p.clone().combine_latest(p), rxrust p.clone().combine_latest(p, |a, b| (a, b));
        long "with_latest_from" => p.clone().with_latest_from(p), rxrust p.clone().with_latest_from(p);
        long "sample" => p.clone().sample(p), rxrust p.clone().sample(p);
        long "race" => p.race(from::Empty::never());
        long "prefix_until_output" => p.prefix_until_output(from::Empty::<()>::never()), futures p.take_until(std::future::pending::<()>());
        long "drop_until_output" => p.drop_until_output(Just::new(()));
        long "collect_until_output" => p.collect_until_output(from::Empty::<()>::never());
    }
}

fn relays() -> Vec<Row> {
    use futures::stream::once;
    family! { "relay", p, clock;
        all "catch, try_catch, replace_error" => p.catch(|_| Just::new(0));
        all "catch with an Empty" => p.catch(|_| from::Empty::<u64>::new());
        all "append, prepend" => p.append(Just::new(0)), futures p.chain(once(ready(0)));
        all "replace_empty, fail_if_empty, fail_if_abandoned" => p.replace_empty(0), rxrust p.default_if_empty(0);
        all "finally" => p.finally(|| take(0)), rxrust p.finalize(|| take(0));
        all "then" => p.map(any).then(Just::new(0));
        all "results" => p.results();
        all "materialize" => p.materialize();
        all "dematerialize" => p.map(Event::<_, Never>::Value).dematerialize();
        all "retry" => p.retry(1);
        all "repeat, repeat_while" => p.repeat(1);
        long "retry_when" => p.retry_when(|_, _| Just::new(()));
        long "retry_with" => p.retry_with(RetryPolicy::new(1), clock.clone());
        long "delay_failure" => p.delay_failure(|upstream| upstream);
    }
}

fn flow() -> Vec<Row> {
    family! { "flow", p, clock;
        all "collect_count" => p.collect_count(64), futures p.chunks(64), rxrust p.buffer_count(64);
        all "sliding" => p.sliding(64, 32);
        all "chunk_by" => p.chunk_by(|n| n / 64);
        all "limit_rate" => p.limit_rate(64);
        long "distinct, distinct_by_key" => p.map(|n| n % 64).distinct(), rxrust p.map(|n| n % 64).distinct();
        long "buffer" => p.buffer(64, Prefetch::KeepFull, WhenFull::DropNewest);
        long "collect_ready" => p.collect_ready(EIGHT);
        long "conflate" => p.conflate();
        long "conflate_by_key" => p.conflate_by_key(|n| n % 64);
    }
}

fn time() -> Vec<Row> {
    family! { "time", p, clock;
        long "receive_on" => p.receive_on(clock.clone());
        long "subscribe_on" => p.subscribe_on(clock.clone());
        long "delay" => p.delay(LONG, clock.clone());
        long "timeout, timeout_with, timeout_finish, on_idle" => p.timeout(LONG, clock.clone());
        long "deadline, deadline_with" => p.deadline(LONG, clock.clone());
        long "debounce" => p.debounce(LONG, clock.clone());
        long "throttle" => p.throttle(LONG, clock.clone(), Throttle::Latest);
        long "collect_time, collect_time_or_count" => p.collect_time_or_count(LONG, 64, clock.clone());
        long "sliding_time" => p.sliding_time(LONG, LONG, clock.clone());
        long "measure_interval" => p.measure_interval(clock.clone());
        long "pace" => p.pace(Limiter::new(1 << 20, LONG, clock.clone()));
        long "par_map" => p.par_map(EIGHT, clock.clone(), any);
    }
}

fn sharing() -> Vec<Row> {
    family! { "share", p, clock;
        long "share, single_use" => p.share();
        long "share_replay" => p.share_replay(1);
        long "share_paced" => p.share_paced(64);
        long "make_connectable, multicast, multicast_with" => p.make_connectable().autoconnect();
        long "connect_after" => p.connect_after(1);
        long "partition" => p.partition(|n| *n < ALL).0;
        long "group_by" => p.group_by(|n| n % 4).flat_map(|(_, group)| group);
    }
}

fn watching() -> Vec<Row> {
    family! { "debug", p, clock;
        long "handle_events, print, trace" => p.handle_events(|hooks| hooks.on_value(|n: &u64| take(*n)));
        long "monitor" => p.monitor().0;
        long "diagnose" => p.diagnose().0;
    }
}

fn bridges() -> Vec<Row> {
    use futures::stream::iter;
    family! { "bridge", p, clock;
        source "channel" => { let (sender, values) = from::channel::<_, Never>(64); let running = values.sink(take); p.for_each(|n| _ = sender.send(n)); running };
        source "create" => from::create::<_, Never, _, _>(Overflow::Unbounded, |emitter| { p.for_each(|n| emitter.send(n)); || () }).sink(take);
        source "from_stream" => from::from_stream(iter(p)).poll_on(clock.clone()).sink(take);
        source "from_future" => p.publisher().flat_map(|n| from::from_future(ready(n)).poll_on(ImmediateScheduler)).sink(take);
        source "try_publisher" => p.map(Ok::<_, Never>).try_publisher().sink(take);
        end "sink, sink_with_completion, sink_completion" => p.sink(take);
        end "all_values, first_value, last_value" => p.all_values();
        end "assign, assign_weak" => p.assign(Arc::new(()), |(), n| take(n));
        end "assign_to" => p.assign_to(CurrentValueSubject::<u64>::new(0));
        end "values" => p.values(Demand::UNLIMITED);
        end "send_to" => { let (sender, receiver) = crossbeam::channel::unbounded(); (p.send_to(sender), receiver) };
    }
}
