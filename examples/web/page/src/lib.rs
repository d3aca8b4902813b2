//! Search as you type: `debounce`, `switch_map`, and a `fetch` that is aborted when it is overtaken.

mod dom;
mod fetch;
mod results;
mod timeline;

use std::mem;
use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Just, Timer};
use penstock::schedulers::{Browser, RunLoop};
use wasm_bindgen::prelude::*;
use web_sys::HtmlInputElement;

use results::{Answer, Results};
use timeline::Timeline;

/// How long the keys must rest before a search starts.
const QUIET: Duration = Duration::from_millis(300);
const PATIENCE: Duration = Duration::from_secs(10);
const FRAME: Duration = Duration::from_millis(16);

#[wasm_bindgen(start)]
fn start() {
    console_error_panic_hook::set_once();
    let main = RunLoop::new();
    main.run_in_browser();

    let (results, timeline) = (Results::new(), Timeline::new());
    let (field, delay) = (dom::find::<HtmlInputElement>("query"), dom::find("delay"));
    let typed = dom::values_of(&field);

    // Elements and the future of a `fetch` are not `Send`, so they stay on the loop. The pipeline
    // carries only the query and the answer.
    let search = main.try_source({
        let timeline = timeline.clone();
        async move |query: String| {
            if query.is_empty() {
                return Ok(Answer::Blank);
            }
            let request = timeline.start_request(&query);
            let rivers = fetch::search(&query, &HtmlInputElement::value(&delay)).await;
            request.end(rivers.is_ok());
            Ok(Answer::Found { query, rivers: rivers? })
        }
    });

    let answers = typed
        .clone()
        .map(|text| text.trim().to_owned())
        .debounce(QUIET, Browser)
        // A new query cancels the one before, which drops its future, which aborts its request.
        .switch_map(move |query| {
            search(query)
                .timeout_with(PATIENCE, Browser, || "The server took too long.".to_owned())
                // Caught here, a failure ends one search and not all that would follow.
                .catch(|message| Just::new(Answer::Failed(message)))
        });

    let (keys, replies) = (timeline.clone(), timeline.clone());
    main.sink(typed, move |text| keys.mark_key(&text)).detach();
    main.sink(answers, move |answer| {
        replies.mark_answer(&answer);
        results.show(&answer);
    })
    .detach();
    main.sink(Timer::every(FRAME, Browser), move |_| timeline.advance()).detach();

    field.set_disabled(false);
    _ = field.focus();
    // Dropping the loop would cancel all of the above.
    mem::forget(main);
}
