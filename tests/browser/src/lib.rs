//! Each exported function is a check, which `checks.test.mjs` runs in a page of its own.

#[cfg(feature = "web")]
mod bridges;
mod refusals;
#[cfg(feature = "web")]
mod run_loop;
#[cfg(feature = "web")]
mod scheduler;
#[cfg(feature = "web")]
mod support;
#[cfg(feature = "web")]
mod time;
#[cfg(feature = "web")]
mod turns;

#[cfg(feature = "web")]
mod documentation {
    use wasm_bindgen::prelude::*;

    include!(concat!(env!("OUT_DIR"), "/examples.rs"));
}

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = harness)]
extern "C" {
    /// The check passes only if it goes on to panic with a message that contains `words`.
    #[wasm_bindgen(js_name = expectPanic)]
    fn expect_panic(words: &str);

    /// Ends the check, unless the message contains "planted".
    fn panicked(message: &str);
}

#[wasm_bindgen(start, private)]
fn start() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
}
