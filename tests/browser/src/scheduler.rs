//! `Browser` itself.

use std::time::Duration;

use penstock::prelude::*;
use penstock::schedulers::{Browser, ImmediateScheduler, RunLoop};
use wasm_bindgen::prelude::*;

use crate::support::{Log, ms, sleep, wake_ups};

#[wasm_bindgen]
pub async fn work_runs_in_order_and_never_inside_the_call() {
    let log = Log::new();
    for n in 0..5_000 {
        match n % 2 {
            0 => Browser.schedule(log.work(n)),
            _ => Browser.schedule_after(Duration::ZERO, log.work(n)).detach(),
        }
    }
    assert!(log.entries().is_empty());
    assert!(log.wait_for(5_000).await.into_iter().eq(0..5_000));
}

#[wasm_bindgen]
pub async fn delayed_work_is_never_early() {
    let log = Log::new();
    for micros in [40_000, 300, 1_500, 20_900, 1] {
        let (log, delay, start) = (log.clone(), Duration::from_micros(micros), Browser.now());
        Browser.schedule_after(delay, move || log.push(Browser.now() - start >= delay)).detach();
    }
    assert_eq!(log.wait_for(5).await, [true; 5]);
}

#[wasm_bindgen]
pub async fn a_short_delay_overtakes_a_long_one_that_is_already_waiting() {
    let log = Log::new();
    let _long = Browser.schedule_after(Duration::from_secs(3600), log.work("long"));
    sleep(20).await;
    let _short = Browser.schedule_after(ms(1), log.work("short"));
    assert_eq!(log.wait_for(1).await, ["short"]);
}

#[wasm_bindgen]
pub async fn a_delay_too_long_for_a_timeout_neither_fires_nor_spins() {
    for delay in [ms(1 << 31), ms((1 << 31) + 1_000), ms((1 << 32) + 5), Duration::MAX] {
        let (log, before) = (Log::new(), wake_ups());
        let handle = Browser.schedule_after(delay, log.work(()));
        sleep(100).await;
        assert!(log.entries().is_empty(), "{delay:?}");
        // A message, the loop's timeout and the sleep's.
        assert!(wake_ups() - before <= 3, "{delay:?}");
        drop(handle);
        assert!(log.is_released());
    }
}

#[wasm_bindgen]
pub async fn a_cancel_frees_work_at_once_and_later_work_still_runs() {
    let (cancelled, kept) = (Log::new(), Log::new());
    let handles = [0, 5].map(|delay| Browser.schedule_after(ms(delay), cancelled.work(())));
    let _kept = Browser.schedule_after(ms(20), kept.work(()));
    drop(handles);
    assert!(cancelled.is_released());
    kept.wait_for(1).await;
    assert!(cancelled.entries().is_empty());
}

#[wasm_bindgen]
pub async fn repeating_work_stops_at_a_cancel_and_the_page_falls_idle() {
    let log = Log::new();
    let ticking = Browser.schedule_repeating(ms(2), log.work(()));
    let runs = log.wait_for(3).await.len();
    drop(ticking);
    assert!(log.is_released());

    sleep(50).await;
    let before = wake_ups();
    sleep(50).await;
    assert_eq!((log.entries().len(), wake_ups() - before), (runs, 1));
}

#[wasm_bindgen]
pub async fn the_real_clocks_agree_and_advance() {
    let start = ImmediateScheduler.now();
    sleep(20).await;
    let (earlier, later) = (Browser.now(), RunLoop::new().scheduler().now());
    assert!(start + ms(15) <= earlier && earlier <= later);
}

#[wasm_bindgen]
pub async fn other_work_runs_after_a_panic_or_an_exception() {
    let log = Log::new();
    Browser.schedule(|| panic!("planted"));
    Browser.schedule(log.work("queued"));
    Browser.schedule_after(ms(5), || wasm_bindgen::throw_str("planted")).detach();
    Browser.schedule_after(ms(30), log.work("delayed")).detach();
    assert_eq!(log.wait_for(2).await, ["queued", "delayed"]);
}

#[wasm_bindgen]
pub async fn other_pipelines_run_after_a_panic_in_a_sink() {
    let _faulty = [1].publisher().delay(ms(1), Browser).sink(|_| panic!("planted"));
    let sound = (0..3_000).publisher().delay(ms(20), Browser).receive_on(Browser);
    assert_eq!(sound.count().first_value().await, Ok(Some(3_000)));
}
