//! Futures, streams and channels, with no scheduler named.

use std::future::{pending, poll_fn};
use std::sync::mpsc;
use std::task::Poll;

use futures_util::{StreamExt, stream};
use penstock::prelude::*;
use penstock::publishers::{Timer, channel, from_future, from_stream, try_from_future};
use penstock::schedulers::{Browser, RunLoop};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::spawn_local;

use crate::support::{Log, ms, until};

async fn later<T>(value: T) -> T {
    Timer::after(ms(1), Browser).first_value().await.unwrap();
    value
}

#[wasm_bindgen]
pub async fn futures_that_wait_are_polled_again() {
    assert_eq!(from_future(later(7)).first_value().await, Ok(Some(7)));
    assert_eq!(try_from_future(later(Err::<u8, _>("offline"))).first_value().await, Err("offline"));
    let mapped = (1..=3).publisher().map_async(Demand::max(2), later);
    assert_eq!(mapped.all_values().await, Ok(vec![1, 2, 3]));
}

#[wasm_bindgen]
pub async fn streams_go_both_ways() {
    let values = from_stream(stream::iter(1..=3).then(later)).values(Demand::max(1));
    assert_eq!(StreamExt::collect::<Vec<_>>(values).await, [Ok(1), Ok(2), Ok(3)]);
    let long = from_stream(stream::iter(0..5_000)).all_values();
    assert!(long.await.unwrap().into_iter().eq(0..5_000));
}

#[wasm_bindgen]
pub async fn a_cancel_drops_a_future() {
    let log = Log::<()>::new();
    let held = log.clone();
    let handle = from_future(async move {
        later(()).await;
        held.push(());
        pending::<()>().await;
    })
    .sink(drop);
    log.wait_for(1).await;
    drop(handle);
    assert!(log.is_released());
}

#[wasm_bindgen]
pub async fn a_channel_holds_an_async_sender_back() {
    let (sender, received) = channel::<_, Never>(2);
    spawn_local(async move {
        for n in 0..3_000 {
            sender.send_async(n).await.unwrap();
        }
    });
    assert!(received.receive_on(Browser).all_values().await.unwrap().into_iter().eq(0..3_000));
}

#[wasm_bindgen]
pub async fn a_future_whose_loop_is_gone_is_abandoned_when_it_wakes() {
    let (main, (sender, wakers)) = (RunLoop::new(), mpsc::channel());
    let stalled = from_future(poll_fn(move |cx| {
        sender.send(cx.waker().clone()).unwrap();
        Poll::<()>::Pending
    }));
    let stalled = stalled.poll_on(main.scheduler()).set_failure_type();
    let result = stalled.fail_if_abandoned(|| "lost").first_value();
    main.run_ready();
    drop(main);
    wakers.try_recv().unwrap().wake();
    assert_eq!(result.await, Err("lost"));
}

#[wasm_bindgen]
pub async fn a_detached_future_that_nothing_can_wake_is_released() {
    let (log, (sender, wakers)) = (Log::<()>::new(), mpsc::channel());
    let held = log.clone();
    let stalled = from_future(poll_fn(move |cx| {
        held.push(());
        sender.send(cx.waker().clone()).unwrap();
        Poll::<()>::Pending
    }));
    stalled.subscribe(Indifferent);
    drop(wakers);
    until(|| log.is_released()).await;
}

/// Keeps no subscription.
struct Indifferent;

impl Subscriber for Indifferent {
    type Input = ();
    type Failure = Never;

    fn receive_subscription(&mut self, _: AnySubscription) {}

    fn receive(&mut self, (): ()) -> Demand {
        Demand::NONE
    }

    fn receive_completion(self, _: Completion<Never>) {}
}
