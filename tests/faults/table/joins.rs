//! The operators that have several upstreams, at once or in turn.

use penstock::Either;
use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{
    Empty, Record, combine_latest_many, concat, merge_many, race_many, zip_many,
};

use super::Row;
use crate::fuse::Item;
use crate::kit::{Kit, Up};
use crate::support::ms;

const TWO: Demand = Demand::max(2);

pub fn rows() -> Vec<Row> {
    [combining(), flattening(), recovering()].concat()
}

#[track_caller]
fn inner(kit: &Kit) -> impl FnMut(Item) -> Up + use<> {
    let (spy, kit) = (kit.spy(), kit.clone());
    move |outer| spy.replace(outer, kit.up())
}

#[track_caller]
fn ready_inner(kit: &Kit) -> impl FnMut(Item) -> Record<Item, Item> + use<> {
    let (spy, kit) = (kit.spy(), kit.clone());
    move |outer| spy.replace(outer, kit.ready())
}

fn batches<P: Publisher>(
    upstream: P,
) -> impl Publisher<Output = Vec<P::Output>, Failure = P::Failure> {
    upstream.collect_count(3)
}

fn combining() -> Vec<Row> {
    rows! { k;
        "append" => k.up().append(k.up()),
        "prepend" => k.up().prepend(k.up()),
        "concat" => concat([k.up(), k.up()].into_iter().map(spied!(k, s, move |up| s.call(up)))),
        "merge" => k.up().merge(k.up()),
        "merge in place" => k.ready().merge(k.ready()),
        "merge_many" => merge_many([k.up(), k.up(), k.up()]),
        "zip" => k.up().zip(k.up()),
        "zip in place" => k.ready().zip(k.ready()),
        "zip3" => k.up().zip3(k.up(), k.up()),
        "zip4" => k.up().zip4(k.up(), k.up(), k.up()),
        "zip_many" => zip_many([k.up(), k.up()]),
        "combine_latest" [is_lossy] => k.up().combine_latest(k.up()),
        "combine_latest in place" [is_lossy] => k.ready().combine_latest(k.ready()),
        "combine_latest3" [is_lossy] => k.up().combine_latest3(k.up(), k.up()),
        "combine_latest4" [is_lossy] => k.up().combine_latest4(k.up(), k.up(), k.up()),
        "combine_latest_many" [is_lossy] => combine_latest_many([k.up(), k.up()]),
        "merge under a reducer, in place" => k.ready().merge(k.ready()).collect(),
        "race" => k.up().race(k.up()),
        "race_many" => race_many([k.up(), k.up(), k.up()]),
        "collect_until_output" [is_lossy] => k.up().collect_until_output(k.up().drop_first(1)),
        "with_latest_from" => k.up().with_latest_from(k.up()),
        "sample" [is_lossy] => k.up().sample(k.up()),
        "drop_until_output" => k.up().drop_until_output(k.up().drop_first(1)),
        "prefix_until_output" => k.up().prefix_until_output(k.up().drop_first(2)),
    }
}

fn flattening() -> Vec<Row> {
    rows! { k;
        "flat_map" => k.up().flat_map(inner(k)),
        "flat_map in place" => k.ready().flat_map(ready_inner(k)),
        "flat_map of operators in place" => {
            k.ready()
                .filter(spied!(k, s, move |_: &Item| s.call(true)))
                .prefix(2)
                .flat_map(inner(k))
        },
        "flat_map_max" => k.up().flat_map_max(TWO, inner(k)),
        "flat_map_queued" => k.up().flat_map_queued(TWO, inner(k)),
        "flat_map_keyed" => {
            k.up().flat_map_keyed(TWO, spied!(k, s, move |v: &Item| s.key(v)), inner(k))
        },
        "flat_map_keyed in place" => {
            k.up().flat_map_keyed(TWO, spied!(k, s, move |v: &Item| s.key(v)), ready_inner(k))
        },
        "flat_map of inners that start in place" => {
            let (mut first, kit) = (ready_inner(k), k.clone());
            k.up().flat_map(move |v| {
                let second = kit.up();
                first(v).boxed().try_map(Err::<Item, _>).map_error(drop).catch(|()| second)
            })
        },
        "flat_map_ordered" => k.up().flat_map_ordered(TWO, inner(k)),
        "concat_map" => k.up().concat_map(inner(k)),
        "flat_map under a reducer, in place" => k.ready().flat_map(ready_inner(k)).collect(),
        "flat_map of reducers in place" => {
            let mut inner = ready_inner(k);
            k.ready().flat_map(move |v| inner(v).last()).collect()
        },
        "concat_map in place" => k.ready().concat_map(ready_inner(k)),
        "switch_map" => k.up().switch_map(inner(k)),
        "switch_map in place" [is_lossy] => k.ready().switch_map(ready_inner(k)),
        "switch_to_latest" => k.up().map(inner(k)).switch_to_latest(),
        "exhaust_map" => k.up().exhaust_map(inner(k)),
        "expand" => {
            let mut children = inner(k);
            k.up().expand(TWO, move |v| {
                if v.number < 3 { Either::Left(children(v)) } else { Either::Right(Empty::new()) }
            })
        },
    }
}

fn recovering() -> Vec<Row> {
    rows! { k;
        "catch" => k.up().catch(inner(k)),
        "try_catch" => { let mut fallback = inner(k); k.up().try_catch(move |e| Ok(fallback(e))) },
        "try_catch that fails" => k.up().try_catch(spied!(k, s, move |e| s.call(Err::<Up, _>(e)))),
        "catch in place" => {
            let fallback = k.ready();
            k.ready().map_error(drop).catch(|()| fallback).append(k.ready()).collect_count(2)
        },
        "retry in place" => k.ready().retry(1).finally(spied!(k, s, move || s.call(()))).collect(),
        "replace_error" => k.up().replace_error(k.item(99)),
        "replace_empty" => k.up().replace_empty(k.item(99)),
        "fail_if_empty" => k.up().fail_if_empty(spied!(k, s, move || s.item())),
        "fail_if_abandoned" => k.up().fail_if_abandoned(spied!(k, s, move || s.item())),
        "then" => k.up().then(k.up()),
        "retry" => k.up().retry(1),
        "retry_with" => {
            k.up().retry_with(
                RetryPolicy::new(1).delay(ms(2)).when(spied!(k, s, move |_: &Item| s.call(true))),
                k.clock(),
            )
        },
        "retry_with a named delay" => {
            let policy = RetryPolicy::new(1).reset_after(ms(50));
            let named = spied!(k, s, move |_: &Item| s.call(Some(ms(2))));
            k.up().retry_with(policy.delay_from(named), k.clock())
        },
        "delay_failure" => k.up().delay_failure(spied!(k, s, move |up| batches(s.call(up)))),
        "retry_when" => {
            let (s, kit) = (k.spy(), k.clone());
            k.up().retry_when(move |_, _| s.call(kit.up()))
        },
        "repeat" => k.up().repeat(2),
        "repeat_while" => {
            let (s, mut again) = (k.spy(), true);
            k.up().repeat_while(move || s.call(std::mem::take(&mut again)))
        },
    }
}
