//! Pipelines that never end, and a page that goes on painting (rule 15).

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use futures_util::stream;
use penstock::prelude::*;
use penstock::publishers::{Timer, channel, from_future, from_stream};
use penstock::schedulers::{Browser, RunLoop};
use wasm_bindgen::prelude::*;

use crate::support::{frame, ms, sleep};

/// Frames, timers and values must all keep coming, and the values must stop at a cancel.
async fn shares_the_page(endless: impl Publisher<Failure = Never>) {
    let count = Arc::new(AtomicUsize::new(0));
    let counted = Arc::clone(&count);
    let handle = endless.sink(move |_| _ = counted.fetch_add(1, Relaxed));
    for _ in 0..3 {
        let before = count.load(Relaxed);
        while count.load(Relaxed) < before + 2_000 {
            frame().await;
        }
        Timer::after(ms(1), Browser).first_value().await.unwrap();
    }
    drop(handle);
    let at_cancel = count.load(Relaxed);
    sleep(20).await;
    assert_eq!(count.load(Relaxed), at_cancel);
}

#[wasm_bindgen]
pub async fn the_page_paints_during_receive_on() {
    shares_the_page((0_u64..).publisher().receive_on(Browser)).await;
}

#[wasm_bindgen]
pub async fn the_page_paints_during_delay() {
    for delay in [0, 1] {
        shares_the_page((0_u64..).publisher().delay(ms(delay), Browser)).await;
    }
}

#[wasm_bindgen]
pub async fn the_page_paints_during_a_stream() {
    shares_the_page(from_stream(stream::repeat(()))).await;
}

#[wasm_bindgen]
pub async fn the_page_paints_during_a_loop_of_sends() {
    let (sender, received) = channel::<_, Never>(16);
    let _sending =
        from_future(async move { while sender.send_async(()).await.is_ok() {} }).sink(drop);
    shares_the_page(received).await;
}

#[wasm_bindgen]
pub async fn the_page_paints_during_a_chain_of_local_futures() {
    let main = RunLoop::new();
    main.run_in_browser();
    shares_the_page((0_u64..).publisher().concat_map(main.source(async |n| n))).await;
}

#[wasm_bindgen]
pub async fn the_page_paints_during_a_long_queue_of_slow_work() {
    const PIECES: usize = 10_000;
    let done = Arc::new(AtomicUsize::new(0));
    for _ in 0..PIECES {
        let done = Arc::clone(&done);
        Browser.schedule(move || {
            let end = Browser.now() + ms(1);
            while Browser.now() < end {}
            done.fetch_add(1, Relaxed);
        });
    }
    while done.load(Relaxed) == 0 {
        frame().await;
    }
    assert!(done.load(Relaxed) < PIECES);
}

#[wasm_bindgen]
pub async fn the_page_paints_during_subscribe_on() {
    shares_the_page((0_u64..).publisher().subscribe_on(Browser)).await;
}
