use std::fmt::{Debug, Write};

use penstock::prelude::*;
use penstock::testing::check_operator;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata};

use crate::play_every_event;
use crate::support::Log;

/// Writes each event as its level and its fields.
struct Collector(Log<String>);

impl tracing::Subscriber for Collector {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target() == "penstock"
    }

    fn event(&self, event: &Event) {
        let mut line = event.metadata().level().to_string();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            write!(line, " {field}={value:?}").unwrap();
        });
        self.0.push(line);
    }

    fn new_span(&self, _: &Attributes) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// One test, because tracing caches for the whole process whether anyone listens to an event.
#[test]
fn each_event_is_traced_and_the_rules_are_kept() {
    let log = Log::new();
    let _listening = tracing::subscriber::set_default(Collector(log.clone()));
    play_every_event(|source| source.trace("ids"));
    let expected = [
        r#"DEBUG message=subscribed name="ids""#,
        r#"TRACE message=requested name="ids" demand=max(1)"#,
        r#"TRACE message=value name="ids" value=7"#,
        r#"DEBUG message=finished name="ids""#,
        r#"DEBUG message=subscribed name="ids""#,
        r#"DEBUG message=failed name="ids" failure="lost""#,
        r#"DEBUG message=subscribed name="ids""#,
        r#"DEBUG message=cancelled name="ids""#,
        r#"DEBUG message=subscribed name="ids""#,
        r#"WARN message=abandoned name="ids""#,
    ];
    assert_eq!(log.take(), expected);
    check_operator(|upstream| upstream.trace("check"));
}
