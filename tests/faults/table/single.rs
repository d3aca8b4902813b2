//! The operators that have one upstream.

use std::future::ready;

use penstock::Either;
use penstock::operators::{Decoder, Encoder, Event, Limiter, Prefetch, Throttle, WhenFull};
use penstock::prelude::*;
use penstock::subjects::ReplaySubject;

use super::Row;
use crate::fuse::{Item, Spy};
use crate::kit::Up;
use crate::support::ms;

pub fn rows() -> Vec<Row> {
    [transforming(), filtering(), reducing(), trying(), watching(), pacing(), sharing()].concat()
}

struct Codec(Spy);

impl Encoder<Item> for Codec {
    type Output = Item;
    type Error = Item;

    fn encode(&mut self, item: Item) -> Result<Item, Item> {
        self.0.attempt(item.number, item)
    }
}

impl Decoder<Item, Item> for Codec {
    type Error = Item;

    fn decode(&mut self, item: Item) -> Result<Item, Item> {
        self.encode(item)
    }
}

fn transforming() -> Vec<Row> {
    rows! { k;
        "erase" => k.up().erase(),
        "boxed" => k.up().boxed(),
        "Either" => Either::<Up, Up>::Right(k.up()),
        "map" => k.up().map(spied!(k, s, move |v| s.call(v))),
        "scan" => k.up().scan(k.item(0), spied!(k, s, move |_: &Item, v| s.call(v))),
        "map_error" => k.up().map_error(spied!(k, s, move |e| s.call(e))),
        "err_into" => k.up().err_into::<Option<Item>>(),
        "set_failure_type" => k.unfailing().set_failure_type::<Item>(),
        "replace_none" => k.up().map(|v| (v.number == 2).then_some(v)).replace_none(k.item(0)),
        "enumerate" => k.up().enumerate(),
        "pairwise" => k.up().pairwise(),
        "results" => k.up().results(),
        "materialize" => k.up().materialize(),
        "dematerialize" => k.up().results().map(Event::from).dematerialize(),
        "encode" => k.up().encode(Codec(k.spy())),
        "decode" => k.up().decode::<Item, _>(Codec(k.spy())),
        "map_async" => {
            k.up()
                .map_async(Demand::max(2), spied!(k, s, move |v| s.call(ready(v))))
                .poll_on(k.clock())
        },
    }
}

fn filtering() -> Vec<Row> {
    rows! { k;
        "filter" => k.up().filter(spied!(k, s, move |v: &Item| s.call(v.number != 2))),
        "compact_map" => {
            k.up().compact_map(spied!(k, s, move |v: Item| s.call((v.number != 2).then_some(v))))
        },
        "prefix" => k.up().prefix(2),
        "prefix of none" => k.up().prefix(0),
        "prefix_while" => k.up().prefix_while(spied!(k, s, move |v: &Item| s.call(v.number < 3))),
        "drop_first" => k.up().drop_first(1),
        "drop_while" => k.up().drop_while(spied!(k, s, move |v: &Item| s.call(v.number < 2))),
        "output_at" => k.up().output_at(1),
        "output_in" => k.up().output_in(1..3),
        "distinct" => k.up().distinct(),
        "distinct_by_key" => k.up().distinct_by_key(spied!(k, s, move |v: &Item| s.key(v))),
        "prefix_through" => {
            k.up().prefix_through(spied!(k, s, move |v: &Item| s.call(v.number == 2)))
        },
        "try_publisher" => {
            let (s, kit) = (k.spy(), k.clone());
            (1..5).map(move |number| s.attempt(number, kit.item(number))).try_publisher()
        },
        "remove_duplicates" => k.up().remove_duplicates(),
        "remove_duplicates_by" => {
            k.up()
                .remove_duplicates_by(spied!(k, s, move |_: &Item, v: &Item| s.call(v.number == 2)))
        },
    }
}

fn reducing() -> Vec<Row> {
    rows! { k;
        "reduce" => k.up().reduce(k.item(0), spied!(k, s, move |old, v| s.replace(old, v))),
        "collect" => k.up().collect(),
        "collect in place" => k.ready().map(spied!(k, s, move |v| s.call(v))).collect(),
        "first_where in place" => {
            k.ready().first_where(spied!(k, s, move |v: &Item| s.call(v.number == 2)))
        },
        "ignore_output" => k.up().ignore_output(),
        "first" => k.up().first(),
        "first_where" => k.up().first_where(spied!(k, s, move |v: &Item| s.call(v.number == 2))),
        "last" => k.up().last(),
        "last_where" => k.up().last_where(spied!(k, s, move |v: &Item| s.call(v.number < 3))),
        "count" => k.up().count(),
        "min" => k.up().min(),
        "max" => k.up().max(),
        "min_by" => {
            k.up().min_by(spied!(k, s, move |a: &Item, b: &Item| s.call(a.number.cmp(&b.number))))
        },
        "max_by" => {
            k.up().max_by(spied!(k, s, move |a: &Item, b: &Item| s.call(a.number.cmp(&b.number))))
        },
        "contains" => k.up().contains(k.item(3)),
        "contains_where" => {
            k.up().contains_where(spied!(k, s, move |v: &Item| s.call(v.number == 3)))
        },
        "all_satisfy" => k.up().all_satisfy(spied!(k, s, move |v: &Item| s.call(v.number < 3))),
    }
}

fn trying() -> Vec<Row> {
    rows! { k;
        "try_map" => k.up().try_map(spied!(k, s, move |v: Item| s.attempt(v.number, v))),
        "try_scan" => {
            k.up()
                .try_scan(k.item(0), spied!(k, s, move |_: &Item, v: Item| s.attempt(v.number, v)))
        },
        "try_compact_map" => {
            k.up().try_compact_map(spied!(k, s, move |v: Item| {
                s.attempt(v.number, (v.number > 1).then_some(v))
            }))
        },
        "try_filter" => {
            k.up().try_filter(spied!(k, s, move |v: &Item| s.attempt(v.number, v.number > 1)))
        },
        "try_drop_while" => {
            k.up().try_drop_while(spied!(k, s, move |v: &Item| s.attempt(v.number, v.number < 2)))
        },
        "try_prefix_while" => {
            k.up().try_prefix_while(spied!(k, s, move |v: &Item| s.attempt(v.number, true)))
        },
        "try_remove_duplicates_by" => {
            k.up().try_remove_duplicates_by(spied!(k, s, move |_: &Item, v: &Item| {
                s.attempt(v.number, false)
            }))
        },
        "try_reduce" => {
            k.up().try_reduce(
                k.item(0),
                spied!(k, s, move |old, v: Item| {
                    drop(old);
                    s.attempt(v.number, v)
                }),
            )
        },
        "try_first_where" => {
            k.up().try_first_where(spied!(k, s, move |v: &Item| s.attempt(v.number, false)))
        },
        "try_last_where" => {
            k.up().try_last_where(spied!(k, s, move |v: &Item| s.attempt(v.number, true)))
        },
        "try_min_by" => {
            k.up().try_min_by(spied!(k, s, move |a: &Item, b: &Item| {
                s.attempt(a.number.max(b.number), a.number.cmp(&b.number))
            }))
        },
        "try_max_by" => {
            k.up().try_max_by(spied!(k, s, move |a: &Item, b: &Item| {
                s.attempt(a.number.max(b.number), a.number.cmp(&b.number))
            }))
        },
        "try_contains_where" => {
            k.up().try_contains_where(spied!(k, s, move |v: &Item| s.attempt(v.number, false)))
        },
        "try_all_satisfy" => {
            k.up().try_all_satisfy(spied!(k, s, move |v: &Item| s.attempt(v.number, true)))
        },
        "try_map_async" => {
            k.up()
                .try_map_async(
                    Demand::max(2),
                    spied!(k, s, move |v: Item| ready(s.attempt(v.number, v))),
                )
                .poll_on(k.clock())
        },
    }
}

fn watching() -> Vec<Row> {
    let rows = rows! { k;
        "inspect" => k.up().inspect(spied!(k, s, move |_: &Item| s.call(()))),
        "handle_events" => k.up().handle_events(|hooks| hooks
            .on_subscription(spied!(k, s, move || s.call(())))
            .on_request(spied!(k, s, move |_| s.call(())))
            .on_value(spied!(k, s, move |_: &Item| s.call(())))
            .on_completion(spied!(k, s, move |_: &Completion<Item>| s.call(())))),
        "handle_events of a cancel" => {
            k.up()
                .handle_events(|hooks| hooks.on_cancel(spied!(k, s, move || s.call(()))))
                .prefix(2)
        },
        "print" => k.up().print("row"),
        "monitor" => k.up().monitor().0,
        "diagnose" => k.up().diagnose().0,
        "diagnose of a join and a hop" => k.up().zip(k.up()).receive_on(k.clock()).diagnose().0,
        "diagnose of a shared upstream" => k.up().share_paced(2).limit_rate(2).diagnose().0,
        "breakpoint" => k.up().breakpoint(spied!(k, s, move |_: &Item| s.call(false))),
        "breakpoint_on_error" => k.unfailing::<Item>().breakpoint_on_error(),
        "assert_no_failure" => k.unfailing::<Item>().assert_no_failure(),
        "finally" => k.up().finally(spied!(k, s, move || s.call(()))),
    };
    #[cfg(feature = "tracing")]
    let rows = [rows, rows! { k; "trace" => k.up().trace("row"), }].concat();
    rows
}

fn pacing() -> Vec<Row> {
    rows! { k;
        "buffer kept full" [is_lossy] => k.up().buffer(2, Prefetch::KeepFull, WhenFull::DropNewest),
        "buffer that drops" [is_lossy] => {
            k.up().buffer(1, Prefetch::Unlimited, WhenFull::DropOldest)
        },
        "buffer that fails" => {
            k.up().map_error(Some).buffer(1, Prefetch::Unlimited, WhenFull::Fail(|| None))
        },
        "collect_count" => k.up().collect_count(2),
        "sliding" => k.up().sliding(2, 1),
        "sliding with gaps" => k.up().sliding(1, 2),
        "limit_rate" => k.up().limit_rate(2),
        "receive_on" => k.up().receive_on(k.clock()),
        "receive_on with a capacity" [is_lossy] => k.up().receive_on(k.clock()).capacity(1),
        "delay with a capacity" [is_lossy] => k.up().delay(ms(2), k.clock()).capacity(2),
        "conflate" [is_lossy] => k.up().conflate(),
        "conflate_by_key" [is_lossy] => {
            k.up().conflate_by_key(spied!(k, s, move |v: &Item| s.key(v)))
        },
        "collect_ready" [is_lossy] => k.up().collect_ready(Demand::max(2)),
        "chunk_by" => k.up().chunk_by(spied!(k, s, move |v: &Item| s.call(v.number / 2))),
        "pace" => k.up().pace(Limiter::new(1, ms(2), k.clock())),
        "pace with a shared limiter" => {
            let limiter = Limiter::new(1, ms(2), k.clock());
            k.up().pace(limiter.clone()).merge(k.up().pace(limiter))
        },
        "par_map" => k.up().par_map(Demand::max(2), k.clock(), spied!(k, s, move |v| s.call(v))),
        "deadline" => k.up().deadline(ms(50), k.clock()),
        "deadline_with" [is_lossy] => {
            k.up().deadline_with(ms(2), k.clock(), spied!(k, s, move || s.item()))
        },
        "subscribe_on" => k.up().subscribe_on(k.clock()),
        "delay" => k.up().delay(ms(2), k.clock()),
        "timeout" => k.up().timeout(ms(50), k.clock()),
        "timeout that elapses" [is_lossy] => {
            k.up().delay(ms(3), k.clock()).timeout(ms(2), k.clock())
        },
        "timeout_with" [is_lossy] => {
            k.up().delay(ms(3), k.clock()).timeout_with(
                ms(2),
                k.clock(),
                spied!(k, s, move || s.item()),
            )
        },
        "timeout_finish" => k.up().timeout_finish(ms(50), k.clock()),
        "on_idle" [is_lossy] => {
            k.up().delay(ms(3), k.clock()).on_idle(ms(2), k.clock(), spied!(k, s, move || s.item()))
        },
        "debounce" => k.up().debounce(ms(2), k.clock()),
        "debounce that is quick" [is_lossy] => k.up().debounce(ms(1) / 2, k.clock()),
        "throttle to the first" [is_lossy] => k.up().throttle(ms(2), k.clock(), Throttle::First),
        "throttle to the latest" [is_lossy] => k.up().throttle(ms(2), k.clock(), Throttle::Latest),
        "collect_time" [is_lossy] => k.up().collect_time(ms(2), k.clock()),
        "collect_time_or_count" [is_lossy] => k.up().collect_time_or_count(ms(5), 2, k.clock()),
        "sliding_time" [is_lossy] => k.up().sliding_time(ms(2), ms(1), k.clock()),
        "measure_interval" => k.up().measure_interval(k.clock()),
    }
}

fn sharing() -> Vec<Row> {
    rows! { k;
        "share" [is_lossy] => k.up().share(),
        "share with two subscribers" [is_lossy] => {
            let shared = k.up().share();
            shared.clone().merge(shared)
        },
        "share_replay" => k.up().share_replay(2),
        "share_replay with two subscribers" => {
            let shared = k.up().share_replay(3);
            shared.clone().zip(shared)
        },
        "share_paced" => k.up().share_paced(2),
        "share_paced with two subscribers" => {
            let shared = k.up().share_paced(2);
            shared.clone().zip(shared)
        },
        "make_connectable" [is_lossy] => k.up().make_connectable().autoconnect(),
        "multicast" => k.up().multicast(ReplaySubject::new(1)).autoconnect(),
        "multicast_with" [is_lossy] => {
            k.up()
                .multicast_with(spied!(k, s, move || s.call(PassthroughSubject::new())))
                .autoconnect()
        },
        "connect_after" [is_lossy, stays_connected] => k.up().connect_after(1),
        "partition" => {
            let (odd, even) =
                k.up().partition(spied!(k, s, move |v: &Item| s.call(v.number % 2 == 1)));
            odd.merge(even)
        },
        "partition with one half dropped" => k.up().partition(|v| v.number % 2 == 1).0,
        "group_by" => {
            k.up().group_by(spied!(k, s, move |v: &Item| s.key(v))).flat_map(|(key, group)| {
                // First, or a panic in its destructor would leak the group.
                drop(key);
                group
            })
        },
        "group_by with groups that wait" => {
            k.up().group_by(|v| v.number % 2).concat_map(|(_, group)| group)
        },
        "group_by with its groups dropped" => k.up().group_by(|v| v.number % 2).map(|(key, _)| key),
        "single_use" => k.up().single_use(),
    }
}
