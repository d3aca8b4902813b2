//! The subscribers. Each is turned back into a publisher of what it was told.

use std::sync::Arc;

use penstock::prelude::*;
use penstock::publishers::{Emitter, Overflow, create, try_from_future, try_from_stream};
use penstock::subjects::ReplaySubject;

use super::Row;
use crate::fuse::Item;
use crate::kit::Kit;

/// Passes on what `attach` sends, and cancels its handle in the end.
fn relayed<H: Send + 'static>(
    kit: &Kit,
    attach: fn(&Kit, Emitter<Item, Item>) -> H,
) -> impl Publisher<Output = Item, Failure = Item> + use<H> {
    let kit = kit.clone();
    create(Overflow::Unbounded, move |emitter| {
        let handle = attach(&kit, emitter);
        move || drop(handle)
    })
}

pub fn rows() -> Vec<Row> {
    rows! { k;
        "sink" => {
            relayed(k, |k, out| k.unfailing().sink(spied!(k, s, move |v| out.send(s.call(v)))))
        },
        "sink_with_completion" => {
            relayed(k, |k, out| {
                let end = out.clone();
                k.up().sink_with_completion(
                    spied!(k, s, move |v| out.send(s.call(v))),
                    spied!(k, s, move |c| end.send_completion(s.call(c))),
                )
            })
        },
        "sink_completion" => {
            relayed(k, |k, out| {
                k.up().sink_completion(spied!(k, s, move |c| out.send_completion(s.call(c))))
            })
        },
        "assign" => {
            relayed(k, |k, out| {
                k.unfailing().assign(
                    Box::new(out),
                    spied!(k, s, move |out: &Emitter<_, _>, v| out.send(s.call(v))),
                )
            })
        },
        "assign_weak" => {
            relayed(k, |k, out| {
                let target = Arc::new(k.item(99));
                (
                    k.unfailing()
                        .assign_weak(&target, spied!(k, s, move |_: &Item, v| out.send(s.call(v)))),
                    target,
                )
            })
        },
        "assign_to" => relayed(k, |k, out| {
            let subject = ReplaySubject::<Item>::new(1);
            (subject.publisher().sink(move |v| out.send(v)), k.unfailing().assign_to(subject))
        }),
        "all_values" => try_from_future(k.up().all_values()).poll_on(k.clock()),
        "first_value" => try_from_future(k.up().first_value()).poll_on(k.clock()),
        "last_value" => try_from_future(k.up().last_value()).poll_on(k.clock()),
        "values" => try_from_stream(k.up().values(Demand::max(2))).poll_on(k.clock()),
        // Unbounded, so that it never waits on a thread of its own.
        "send_to" => {
            let (sender, receiver) = crossbeam::channel::unbounded();
            let sent = k.up().map(|v| v.number).send_to(sender);
            try_from_future(sent)
                .poll_on(k.clock())
                .map(move |()| receiver.try_iter().collect::<Vec<_>>())
        },
    }
}
