//! Every operator and source that takes a scheduler. No check depends on the page being prompt.

use std::time::Duration;

use penstock::TimeoutError;
use penstock::operators::{RetryPolicy, Throttle};
use penstock::prelude::*;
use penstock::publishers::{Empty, Fail, Just, Timer};
use penstock::schedulers::Browser;
use wasm_bindgen::prelude::*;

use crate::support::{ms, sleep};

fn silence() -> Empty<u8, Never> {
    Empty::never()
}

/// Sends 1, 2 and 3 at once, and then neither sends nor ends.
fn burst() -> impl Publisher<Output = u8, Failure = Never> {
    (1..=3).publisher().append(silence())
}

#[wasm_bindgen]
pub async fn hops_keep_order() {
    let hopped = (0..5_000).publisher().subscribe_on(Browser).receive_on(Browser);
    assert!(hopped.all_values().await.unwrap().into_iter().eq(0..5_000));
}

#[wasm_bindgen]
pub async fn delay_holds_values_back() {
    let start = Browser.now();
    assert_eq!((1..=3).publisher().delay(ms(20), Browser).all_values().await, Ok(vec![1, 2, 3]));
    assert!(Browser.now() - start >= ms(20));
}

#[wasm_bindgen]
pub async fn debounce_and_throttle_thin_a_burst() {
    let keys = PassthroughSubject::<u8>::new();
    let debounced = keys.publisher().debounce(ms(200), Browser).first_value();
    let throttled = keys.publisher().throttle(ms(200), Browser, Throttle::Latest);
    let throttled = throttled.prefix(2).all_values();
    (1..=3).for_each(|key| keys.send(key));
    assert_eq!((debounced.await, throttled.await), (Ok(Some(3)), Ok(vec![1, 3])));
}

#[wasm_bindgen]
pub async fn batches_close_on_time() {
    let by_time = burst().collect_time(ms(200), Browser).first_value();
    let by_count = burst().collect_time_or_count(ms(200), 2, Browser).prefix(2).all_values();
    let sliding = burst().sliding_time(ms(200), ms(200), Browser).first_value();
    assert_eq!(by_time.await, Ok(Some(vec![1, 2, 3])));
    assert_eq!(by_count.await, Ok(vec![vec![1, 2], vec![3]]));
    assert_eq!(sliding.await, Ok(Some(vec![1, 2, 3])));
}

#[wasm_bindgen]
pub async fn silence_is_noticed() {
    let late = silence().timeout(ms(5), Browser).first_value().await;
    assert_eq!(late, Err(TimeoutError::Elapsed));
    let late = silence().set_failure_type().timeout_with(ms(5), Browser, || "late");
    assert_eq!(late.first_value().await, Err("late"));
    assert_eq!(silence().timeout_finish(ms(5), Browser).first_value().await, Ok(None));
    assert_eq!(silence().on_idle(ms(5), Browser, || 7).first_value().await, Ok(Some(7)));
}

#[wasm_bindgen]
pub async fn an_endless_limit_never_passes() {
    let slow = Just::new(1).delay(ms(30), Browser).timeout(Duration::MAX, Browser);
    assert_eq!(slow.first_value().await, Ok(Some(1)));

    let never = Timer::after(Duration::MAX, Browser).first_value();
    sleep(30).await;
    assert_eq!(never.wait_timeout(Duration::ZERO), None);
}

#[wasm_bindgen]
pub async fn timers_tick_and_are_measured() {
    let gaps = Timer::every(ms(5), Browser).prefix(3).measure_interval(Browser);
    let gaps = gaps.all_values().await.unwrap();
    assert_eq!(gaps.len(), 3);
    assert!(gaps.iter().sum::<Duration>() >= ms(15));
    assert_eq!(Timer::after(ms(5), Browser).count().first_value().await, Ok(Some(1)));
}

#[wasm_bindgen]
pub async fn retries_back_off() {
    let (start, policy) = (Browser.now(), RetryPolicy::new(2).backoff(ms(10), 2.0));
    assert_eq!(
        Fail::<u8, _>::new("busy").retry_with(policy, Browser).first_value().await,
        Err("busy")
    );
    assert!(Browser.now() - start >= ms(30));
}
