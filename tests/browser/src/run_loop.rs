//! A run loop that the page pumps.

use std::cell::{Cell, RefCell};
use std::future::pending;
use std::rc::Rc;

use penstock::prelude::*;
use penstock::schedulers::RunLoop;
use wasm_bindgen::prelude::*;

use crate::support::{Log, ms, sleep, until};

fn driven() -> RunLoop {
    let main = RunLoop::new();
    main.run_in_browser();
    main
}

#[wasm_bindgen]
pub async fn work_from_before_the_call_runs_once_however_often_it_is_made() {
    let (main, log) = (RunLoop::new(), Log::new());
    main.scheduler().schedule(log.work("ready"));
    let _delayed = main.scheduler().schedule_after(ms(30), log.work("delayed"));
    main.run_in_browser();
    main.run_in_browser();
    log.wait_for(1).await;
    main.run_in_browser();
    assert_eq!(log.wait_for(2).await, ["ready", "delayed"]);
}

#[wasm_bindgen]
pub async fn promises_are_awaited_and_switched_out() {
    let (main, shown) = (driven(), Rc::new(RefCell::new(Vec::new())));
    let alive = Rc::new(());
    let held = Rc::downgrade(&alive);
    let echo = main.source(async move |delay| {
        let _alive = held.upgrade();
        sleep(delay).await;
        delay
    });
    let (typed, list) = (PassthroughSubject::<u32>::new(), Rc::clone(&shown));
    let _sink = main.sink(typed.publisher().switch_map(echo), move |n| list.borrow_mut().push(n));

    typed.send(3_600_000);
    until(|| Rc::strong_count(&alive) == 2).await;
    typed.send(1);
    assert_eq!(Rc::strong_count(&alive), 1);
    until(|| !shown.borrow().is_empty()).await;
    assert_eq!(shown.take(), [1]);
}

#[wasm_bindgen]
pub async fn a_dropped_loop_is_called_no_more() {
    let (waiting, woken, log) = (driven(), driven(), Log::new());
    waiting.scheduler().schedule_after(ms(100), log.work("timeout")).detach();
    sleep(0).await;
    woken.scheduler().schedule(log.work("message"));
    let before = log.entries();
    drop((waiting, woken));
    assert!(log.is_released());
    // A callback that outlived its loop would throw, and the harness would see that.
    sleep(150).await;
    assert_eq!(log.entries(), before);
}

#[wasm_bindgen]
pub async fn a_future_may_drop_its_own_loop() {
    let (main, owner) = (driven(), Rc::new(Cell::new(None::<RunLoop>)));
    let taken = Rc::clone(&owner);
    let close = main.source(async move |()| {
        drop(taken.take());
        pending::<()>().await;
    });
    owner.set(Some(main));
    let result = close(()).set_failure_type().fail_if_abandoned(|| "lost").first_value();
    assert_eq!(result.await, Err("lost"));
    assert_eq!(Rc::strong_count(&owner), 1);
}

#[wasm_bindgen]
pub async fn another_hook_takes_the_loop_from_the_page() {
    let (main, log) = (driven(), Log::new());
    main.scheduler().schedule(log.work(()));
    main.set_wake_hook(|| {});
    sleep(30).await;
    assert!(log.entries().is_empty());
    assert_eq!(main.run_ready(), 1);
}
