use std::thread;
use std::time::Duration;

use penstock::TimeoutError;
use penstock::prelude::*;
use penstock::publishers::{Empty, Just};
use penstock::schedulers::Tokio;
use penstock::testing::{Signal::*, TestSubscriber};
use tokio::runtime::Handle;
use tokio::time::{Instant, advance, sleep};

use crate::support::{Census, DEADLINE, Log, ms};
use crate::{ONE, current_thread, multi_thread, on_every_runtime, paused, run_on};

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn receive_on_delivers_in_order_inside_the_runtime() {
    on_every_runtime(|| async {
        let hop = (0..5000).publisher().receive_on(Tokio::current());
        let inside = hop.filter(|_| Handle::try_current().is_ok());
        let all = thread::spawn(|| inside.all_values()).join().unwrap();
        assert_eq!(all.await, Ok(Vec::from_iter(0..5000)));
    });
}

#[test]
fn a_delay_is_never_early_and_keeps_the_order() {
    on_every_runtime(|| async {
        let start = Instant::now();
        let delayed = (0..100).publisher().delay(ms(5), Tokio::current());
        let on_time = delayed.filter(move |_| start.elapsed() >= ms(5));
        assert_eq!(on_time.all_values().await, Ok(Vec::from_iter(0..100)));
    });
}

#[test]
fn a_timeout_fires() {
    on_every_runtime(|| async {
        let silent = Empty::<u8, Never>::never().timeout(ms(5), Tokio::current());
        assert_eq!(silent.first_value().await, Err(TimeoutError::Elapsed));
    });
}

#[test]
fn a_cancel_frees_delayed_work_at_once() {
    on_every_runtime(|| async {
        let census = Census::default();
        let token = census.token();
        drop(Tokio::current().schedule_after(HOUR, move || drop(token)));
        assert_eq!(census.alive(), 0);
    });
}

#[test]
fn the_clock_follows_a_paused_runtime_from_any_thread() {
    run_on(paused, async {
        let scheduler = Tokio::current();
        let before = scheduler.now();
        advance(HOUR).await;
        assert_eq!(thread::spawn(move || scheduler.now()).join().unwrap(), before + HOUR);
    });
}

#[test]
fn delays_and_repeats_take_exactly_their_paused_time() {
    run_on(paused, async {
        let (start, ticks) = (Instant::now(), Log::new());
        let note = ticks.writer();
        let ticking = Tokio::current().schedule_repeating(HOUR * 2, move || note(start.elapsed()));
        assert_eq!(Just::new(1).delay(HOUR * 5, Tokio::current()).first_value().await, Ok(Some(1)));
        assert_eq!(start.elapsed(), HOUR * 5);
        drop(ticking);
        sleep(HOUR * 5).await;
        assert_eq!(ticks.take(), [HOUR * 2, HOUR * 4]);
    });
}

#[test]
fn a_runtime_that_shuts_down_abandons_its_delays() {
    for runtime in [multi_thread(), current_thread(), paused()] {
        let delayed = Just::new(1).delay(HOUR, Tokio::new(runtime.handle().clone()));
        let subscriber = TestSubscriber::attach(delayed, ONE);
        drop(runtime);
        subscriber.wait_for_end(DEADLINE);
        assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
    }
}
