use std::fmt::{Debug, Write};

use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::Empty;
use penstock::testing::{TestSubscriber, check_operator};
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
    the_first_loss_of_each_subscription_is_reported();
}

/// Sends five values to what `consume` makes of a subject, twice over, and returns the events.
fn losses<P: Publisher>(consume: impl Fn(PassthroughSubject<u8>) -> P) -> Vec<String> {
    let (log, subject) = (Log::new(), PassthroughSubject::new());
    let _listening = tracing::subscriber::set_default(Collector(log.clone()));
    let _readers =
        [(); 2].map(|()| TestSubscriber::attach(consume(subject.clone()), Demand::max(1)));
    (0..5).for_each(|n| subject.send(n));
    log.take()
}

#[track_caller]
fn assert_warns_twice(events: &[String], words: &[&str]) {
    let is_right = |event: &String| words.iter().all(|word| event.contains(word));
    assert!(events.len() == 2 && events.iter().all(is_right), "{events:?}");
}

fn the_first_loss_of_each_subscription_is_reported() {
    let subject = "WARN message=`PassthroughSubject` at tests";
    assert_warns_twice(&losses(|it| it), &[subject, "its subscriber had no demand"]);

    let stuck = losses(|it| it.map(|n| n).flat_map_max(Demand::max(1), |_| Empty::<u8>::never()));
    assert_warns_twice(&stuck, &[subject, "because `flat_map_max` at tests"]);

    let full = losses(|it| it.buffer(1, Prefetch::Unlimited, WhenFull::DropOldest));
    assert_warns_twice(&full, &["`buffer` at tests", r#"operator="buffer""#]);

    assert_eq!(losses(|it| it.conflate()), [""; 0]);
}
