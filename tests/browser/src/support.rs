//! The page's own clocks, which owe nothing to the scheduler under test.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(callback: &Function, milliseconds: u32);

    #[wasm_bindgen(js_name = requestAnimationFrame)]
    fn request_animation_frame(callback: &Function);

    /// How many timeouts have been set and messages posted, by anyone.
    #[wasm_bindgen(js_namespace = harness, js_name = wakeUps)]
    pub fn wake_ups() -> u32;
}

pub const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub async fn sleep(milliseconds: u32) {
    let timeout = Promise::new(&mut |resolve, _| set_timeout(&resolve, milliseconds));
    JsFuture::from(timeout).await.unwrap();
}

pub async fn frame() {
    let frame = Promise::new(&mut |resolve, _| request_animation_frame(&resolve));
    JsFuture::from(frame).await.unwrap();
}

/// The harness has the deadline.
pub async fn until(condition: impl Fn() -> bool) {
    while !condition() {
        sleep(1).await;
    }
}

#[derive(Clone)]
pub struct Log<T>(Arc<Mutex<Vec<T>>>);

impl<T: Clone + Send + 'static> Log<T> {
    pub fn new() -> Self {
        Self(Arc::default())
    }

    pub fn push(&self, entry: T) {
        self.0.lock().unwrap().push(entry);
    }

    /// Work that adds `entry`.
    pub fn work(&self, entry: T) -> impl Fn() + Send + use<T> {
        let log = self.clone();
        move || log.push(entry.clone())
    }

    pub fn entries(&self) -> Vec<T> {
        self.0.lock().unwrap().clone()
    }

    pub async fn wait_for(&self, count: usize) -> Vec<T> {
        until(|| self.entries().len() >= count).await;
        self.entries()
    }

    pub fn is_released(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}
