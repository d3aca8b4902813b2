//! The list of results, and the line above it.

use web_sys::HtmlElement;

use crate::dom;
use crate::fetch::River;

pub enum Answer {
    Blank,
    Found { query: String, rivers: Vec<River> },
    Failed(String),
}

pub struct Results {
    status: HtmlElement,
    list: HtmlElement,
}

impl Results {
    pub fn new() -> Self {
        let results = Self { status: dom::find("status"), list: dom::find("results") };
        results.show(&Answer::Blank);
        results
    }

    pub fn show(&self, answer: &Answer) {
        self.list.set_text_content(None);
        let status = match answer {
            Answer::Blank => "Type the name of a river, a region or a sea.".to_owned(),
            Answer::Failed(message) => format!("{message} Type on to try again."),
            Answer::Found { query, rivers } => {
                rivers.iter().for_each(|river| self.add(river));
                match rivers.len() {
                    0 => format!("No river matches “{query}”"),
                    1 => format!("1 river matches “{query}”"),
                    count => format!("{count} rivers match “{query}”"),
                }
            }
        };
        self.status.set_text_content(Some(&status));
        self.status.set_class_name(if matches!(answer, Answer::Failed(_)) { "failed" } else { "" });
    }

    fn add(&self, river: &River) {
        let row = dom::add(&self.list, "li", "");
        dom::add(&row, "b", &river.name);
        dom::add(&row, "span", &format!("{} → {}", river.region, river.outflow));
    }
}
