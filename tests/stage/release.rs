//! Rule 16: the order in which a machine's inputs are cancelled and released.

use penstock::Pacing::Waits;
use penstock::machine::End;
use penstock::prelude::*;
use penstock::publishers::{Future, Promise};

use crate::script::{Event, gather, scripted};
use crate::spy::{Seen, named};
use crate::support::Log;
use crate::{ALL, Flow, ONE, Reader, flow, just, source};

/// Logs its name when it is dropped.
struct Resource(&'static str, Log<&'static str>);

impl Drop for Resource {
    fn drop(&mut self) {
        self.1.push(self.0);
    }
}

/// Ties a resource to the subscription.
fn holding(name: &'static str, log: &Log<&'static str>, flow: Flow) -> Flow {
    let resource = Resource(name, log.clone());
    flow.map(move |value| (value, &resource).0).boxed()
}

fn promised() -> (Flow, Log<Promise<u32, &'static str>>) {
    let promises = Log::new();
    (Future::lazy(promises.writer()).boxed(), promises)
}

#[test]
fn an_inner_that_causes_its_own_replacement_is_released_before_the_next_is_read() {
    let (log, (outer, requests)) = (Log::new(), source(Waits));
    let (note, again) = (log.writer(), outer.clone());
    let (first, input) = source(Waits);
    let mut inners = vec![flow(2..3), holding("released", &log, gather(ONE, vec![input]))];
    let _reader = Reader::new(ALL)
        .on_value(move |_, value| if value == 1 { again.send(0) } else { note("next") })
        .subscribe_to(requests.switch_map(move |_| inners.pop().unwrap()).boxed());
    outer.send(0);
    assert!(log.take().is_empty());
    first.send(1);
    assert_eq!(log.take(), ["released", "next"]);
}

#[test]
fn inputs_are_cancelled_in_order_but_one_that_was_running_before_the_others_goes_last() {
    for (are_started_later, expected) in [(false, "abc"), (true, "bca")] {
        let log = Log::new();
        let [(first, a), (_second, b), (_third, c)] = [Waits; 3].map(source);
        let mut inputs = vec![(named('a', &log, a), ONE)];
        let mut others = vec![(named('b', &log, b), ONE), (named('c', &log, c), ONE)];
        if !are_started_later {
            inputs.append(&mut others);
        }
        let machine = scripted(inputs, move |event, cx| {
            if let Event::Value(..) = event {
                others.drain(..).for_each(|(flow, demand)| cx.subscribe(flow, demand));
            }
        });
        let reader = Reader::attach(machine, ALL);
        first.send(1);
        reader.cancel();
        let cancelled = log.take().into_iter().filter(|(_, seen)| *seen == Seen::Cancel);
        assert_eq!(cancelled.map(|(name, _)| name).collect::<String>(), expected);
    }
}

#[test]
fn a_promise_lets_go_of_its_work_before_its_value_arrives() {
    let (log, (input, promises)) = (Log::new(), promised());
    let note = log.writer();
    let _reader =
        Reader::new(ALL).on_value(move |_, _| note("value")).subscribe_to(gather(ONE, vec![input]));
    let promise = promises.take().remove(0);
    for name in ["first", "second"] {
        let work = Resource(name, log.clone());
        promise.on_cancel(move || work.1.push("stopped"));
    }
    promise.succeed(1);
    assert_eq!(log.take(), ["first", "second", "value"]);
}

#[test]
fn cancelling_a_promise_stops_all_of_its_work_and_any_that_is_added_later() {
    let (log, (input, promises), (trigger, other)) = (Log::new(), promised(), source(Waits));
    let machine = scripted(vec![(input, ONE), (other, ONE)], |event, cx| match event {
        Event::Value(0, value) => cx.send(value),
        Event::Value(..) => cx.cancel(0),
        _ => {}
    });
    let reader = Reader::attach(machine, ALL);
    let promise = promises.take().remove(0);
    let add = |number: u32| {
        let note = log.writer();
        promise.on_cancel(move || note(number));
    };
    add(1);
    add(2);
    assert!(!promise.is_cancelled());

    trigger.send(0);
    assert!(promise.is_cancelled());
    assert_eq!(log.take(), [1, 2]);
    add(3);
    assert_eq!(log.take(), [3]);
    promise.succeed(1);
    assert!(reader.values().is_empty());
}

#[test]
fn a_machine_that_ends_during_a_delivery_is_released_after_its_inputs_and_before_the_completion() {
    let (log, (source, input)) = (Log::new(), source(Waits));
    let (resource, note) = (Resource("machine", log.clone()), log.writer());
    let input = holding("input", &log, gather(ONE, vec![input]));
    let idle = holding("idle input", &log, scripted(vec![], |_, _| {}));
    let machine = scripted(vec![(input, ONE), (idle, ONE)], move |event, cx| {
        let _held = &resource;
        if let Event::Value(..) = event {
            cx.end(End::Finished);
        }
    });
    let _reader = Reader::new(ALL).on_completion(move |_| note("completion")).subscribe_to(machine);
    source.send(1);
    assert_eq!(log.take(), ["input", "idle input", "machine", "completion"]);
}

#[test]
fn nothing_that_a_machine_sends_follows_a_cancel_from_the_callback() {
    let machine = scripted(vec![], |event, cx| {
        if let Event::Start = event {
            (1..=3).for_each(|value| cx.send(value));
        }
    });
    let reader = Reader::new(ALL).on_value(|reader, _| reader.cancel()).subscribe_to(machine);
    assert_eq!(reader.values(), [1]);
}

#[test]
fn an_outer_that_only_skips_is_not_advanced_after_a_cancel() {
    let (reader, read) = (Reader::new(ALL), Log::new());
    let (handle, note) = (reader.clone(), read.writer());
    let outer = (0..5000).publisher().set_failure_type().filter(move |value| {
        note(*value);
        if *value == 2 {
            handle.cancel();
        }
        false
    });
    let _reader = reader.subscribe_to(outer.switch_map(just).boxed());
    assert_eq!(read.take(), [0, 1, 2]);
}
