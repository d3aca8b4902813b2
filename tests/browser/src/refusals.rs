//! What a page cannot do fails with the cure, and what never had to wait still works.

use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Empty, Just, channel, from_future, from_receiver};
use penstock::schedulers::{RunLoop, SerialQueue, ThreadPool};
use penstock::subscribers::Eventual;
use penstock::testing::{TestScheduler, TestSubscriber};
use wasm_bindgen::prelude::*;

use crate::expect_panic;

const SECOND: Duration = Duration::from_secs(1);

fn never() -> Eventual<Option<u8>> {
    Empty::never().first_value()
}

#[wasm_bindgen]
pub fn calls_that_need_not_wait_return() {
    assert_eq!(from_future(async { 1 }).first_value().wait(), Ok(Some(1)));
    assert_eq!(Just::new(1).first_value().wait_timeout(SECOND), Some(Ok(Some(1))));
    assert_eq!(never().wait_timeout(Duration::ZERO), None);
    assert_eq!(Just::new(1).values(Demand::max(1)).blocking_iter().next(), Some(Ok(1)));

    let (sender, received) = channel::<_, Never>(1);
    sender.send(1).unwrap();
    let clock = TestScheduler::new();
    let reader = TestSubscriber::attach(received.delay(SECOND, clock.clone()), Demand::UNLIMITED);
    clock.advance_by(SECOND);
    reader.wait_for_values(1, SECOND);
}

#[wasm_bindgen]
pub fn a_thread_pool_is_refused() {
    expect_panic("`Browser`");
    let _ = Just::new(1).receive_on(ThreadPool::global()).sink(drop);
}

#[wasm_bindgen]
pub fn a_delay_on_a_thread_pool_is_refused() {
    expect_panic("`Browser`");
    let _ = ThreadPool::new(2).schedule_after(SECOND, || {});
}

#[wasm_bindgen]
pub fn a_serial_queue_is_refused() {
    expect_panic("`Browser`");
    SerialQueue::new("disk").schedule(|| {});
}

#[wasm_bindgen]
pub fn waiting_for_a_crossbeam_sender_is_refused() {
    let (_sender, receiver) = crossbeam::channel::unbounded::<u8>();
    expect_panic("`channel`");
    let _ = from_receiver(receiver).sink(drop);
}

#[wasm_bindgen]
pub fn waiting_for_a_crossbeam_receiver_is_refused() {
    let (sender, _receiver) = crossbeam::channel::bounded(1);
    expect_panic("`values`");
    drop((1..=3).publisher().send_to(sender));
}

#[wasm_bindgen]
pub fn wait_is_refused() {
    expect_panic("`.await`");
    let _ = never().wait();
}

#[wasm_bindgen]
pub fn wait_timeout_is_refused() {
    expect_panic("`.await`");
    let _ = never().wait_timeout(SECOND);
}

#[wasm_bindgen]
pub fn a_blocking_iterator_is_refused() {
    expect_panic("`Stream`");
    Empty::<u8, Never>::never().values(Demand::max(1)).blocking_iter().next();
}

#[wasm_bindgen]
pub fn a_test_subscriber_s_wait_is_refused() {
    expect_panic("`.await`");
    TestSubscriber::attach(Empty::<u8, Never>::never(), Demand::NONE).wait_for_end(SECOND);
}

#[wasm_bindgen]
pub fn a_send_into_a_full_channel_is_refused() {
    let (sender, _received) = channel::<_, Never>(1);
    sender.send(1).unwrap();
    expect_panic("`send_async`");
    let _ = sender.send(2);
}

#[cfg(feature = "web")]
#[wasm_bindgen]
pub fn waiting_for_the_browser_is_refused() {
    expect_panic("`.await`");
    let _ = Just::new(1).receive_on(penstock::schedulers::Browser).first_value().wait();
}

#[wasm_bindgen]
pub fn a_blocking_pump_is_refused() {
    expect_panic(if cfg!(feature = "web") { "`run_in_browser`" } else { "`web` feature" });
    RunLoop::new().run();
}

#[cfg(not(feature = "web"))]
#[wasm_bindgen]
pub fn a_future_that_waits_asks_for_the_feature() {
    expect_panic("`web` feature");
    let _ = from_future(std::future::poll_fn(|cx| {
        cx.waker().wake_by_ref();
        std::task::Poll::<()>::Pending
    }))
    .sink(drop);
}
