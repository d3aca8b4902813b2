//! The request to the server.

use js_sys::encode_uri_component;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortController, RequestInit, Response};

pub struct River {
    pub name: String,
    pub region: String,
    pub outflow: String,
}

/// A promise runs on when its future is dropped, so the request has to be told.
struct AbortOnDrop(AbortController);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// Asks the server to answer `query` after `delay` milliseconds. An error is a message to show.
pub async fn search(query: &str, delay: &str) -> Result<Vec<River>, String> {
    let unreachable = |_| "The server could not be reached.".to_owned();
    let abort = AbortOnDrop(AbortController::new().unwrap_throw());
    let options = RequestInit::new();
    options.set_signal(Some(&abort.0.signal()));

    let url = format!("search?q={}&delay={delay}", encode_uri_component(query));
    let request = web_sys::window().unwrap_throw().fetch_with_str_and_init(&url, &options);
    let response: Response = JsFuture::from(request).await.map_err(unreachable)?.unchecked_into();
    if !response.ok() {
        return Err(format!("The server failed with status {}.", response.status()));
    }
    let body = JsFuture::from(response.text().map_err(unreachable)?).await.map_err(unreachable)?;
    let rivers = body.as_string().and_then(|body| body.lines().map(River::parse).collect());
    rivers.ok_or_else(|| "The server's answer made no sense.".to_owned())
}

impl River {
    fn parse(line: &str) -> Option<Self> {
        let mut fields = line.split('\t').map(str::to_owned);
        Some(Self { name: fields.next()?, region: fields.next()?, outflow: fields.next()? })
    }
}
