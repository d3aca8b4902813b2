//! Small helpers. Text enters the page only as text nodes, so nothing is ever read as markup.

use penstock::prelude::*;
use penstock::subjects::SubjectPublisher;
use wasm_bindgen::prelude::*;
use web_sys::{Document, HtmlElement, HtmlInputElement};

fn document() -> Document {
    web_sys::window().and_then(|window| window.document()).expect("this runs in a page")
}

pub fn find<T: JsCast>(id: &str) -> T {
    let element = document().get_element_by_id(id).and_then(|element| element.dyn_into().ok());
    element.unwrap_or_else(|| panic!("the page has no #{id} of that kind"))
}

/// Adds an element with this text to the end of `parent`.
pub fn add(parent: &HtmlElement, tag: &str, text: &str) -> HtmlElement {
    let element: HtmlElement = document().create_element(tag).unwrap_throw().unchecked_into();
    element.set_text_content(Some(text));
    parent.append_child(&element).unwrap_throw();
    element
}

/// The field's text after each edit, for as long as the page lasts.
pub fn values_of(field: &HtmlInputElement) -> SubjectPublisher<String, Never> {
    let (edits, edited) = (PassthroughSubject::new(), field.clone());
    let values = edits.publisher();
    let listener = Closure::<dyn Fn()>::new(move || edits.send(edited.value())).into_js_value();
    field.add_event_listener_with_callback("input", listener.unchecked_ref()).unwrap_throw();
    values
}
