//! Keys, requests and results, on lanes that move with the clock.
//!
//! A mark knows only its times, as CSS variables. The style sheet places it against `--now`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use penstock::schedulers::{Browser, Scheduler};
use wasm_bindgen::UnwrapThrowExt;
use web_sys::HtmlElement;

use crate::dom;
use crate::results::Answer;

/// By this age even the longest request has left the lanes.
const LIFETIME: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Timeline {
    lanes: HtmlElement,
    /// Oldest first, each with the time it was made.
    marks: Rc<RefCell<VecDeque<(Duration, HtmlElement)>>>,
}

/// A bar that grows until it is dropped. Unless it was ended first, it then shows as aborted.
pub struct Request {
    bar: HtmlElement,
    outcome: &'static str,
}

impl Timeline {
    pub fn new() -> Self {
        Self { lanes: dom::find("timeline"), marks: Rc::default() }
    }

    pub fn advance(&self) {
        stamp(&self.lanes, "--now");
        let is_old = |(made, _): &mut (Duration, _)| *made + LIFETIME < Browser.now();
        while let Some((_, mark)) = self.marks.borrow_mut().pop_front_if(is_old) {
            mark.remove();
        }
    }

    pub fn mark_key(&self, text: &str) {
        self.mark("keys", "", &text.chars().last().map(String::from).unwrap_or_default());
    }

    pub fn start_request(&self, query: &str) -> Request {
        Request { bar: self.mark("requests", "pending", query), outcome: "aborted" }
    }

    pub fn mark_answer(&self, answer: &Answer) {
        match answer {
            Answer::Blank => {}
            Answer::Found { rivers, .. } => _ = self.mark("answers", "", &rivers.len().to_string()),
            Answer::Failed(_) => _ = self.mark("answers", "failed", "!"),
        }
    }

    fn mark(&self, lane: &str, class: &str, label: &str) -> HtmlElement {
        let mark = dom::add(&dom::find(lane), "span", label);
        mark.set_class_name(class);
        stamp(&mark, "--from");
        self.marks.borrow_mut().push_back((Browser.now(), mark.clone()));
        mark
    }
}

impl Request {
    pub fn end(mut self, has_succeeded: bool) {
        self.outcome = if has_succeeded { "answered" } else { "failed" };
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        self.bar.set_class_name(self.outcome);
        stamp(&self.bar, "--to");
    }
}

/// Sets a variable to the time, in seconds.
fn stamp(element: &HtmlElement, variable: &str) {
    let seconds = format!("{:.3}", Browser.now().as_secs_f64());
    element.style().set_property(variable, &seconds).unwrap_throw();
}
