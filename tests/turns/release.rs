//! Rule 16: what is released first when a cancel comes from inside a delivery.

use penstock::prelude::*;
use penstock::publishers::{Overflow, channel, create, try_from_stream};
use penstock::testing::TestPublisher;

use crate::allocator::traffic;
use crate::support::Log;
use crate::tools::{flat_map, flow, just, merge, opaque, prefix};
use crate::{ALL, Flow, ONE, Reader, TURN};

struct Resource(&'static str, Log<&'static str>);

impl Drop for Resource {
    fn drop(&mut self) {
        self.1.push(self.0);
    }
}

fn holding(source: Flow, name: &'static str, released: &Log<&'static str>) -> Flow {
    let resource = Resource(name, released.clone());
    source.inspect(move |_| _ = &resource).boxed()
}

#[test]
fn an_idle_outer_sequence_outlives_the_inner_that_is_delivering() {
    let released = Log::new();
    let (sender, values) = channel(1);
    let mut inner = Some(holding(values.boxed(), "inner", &released));
    let resource = Resource("outer", released.clone());
    let outer = opaque(flow((0..).inspect(move |_| _ = &resource)));
    let _reader = Reader::new(ALL).on_value(|reader, _| reader.cancel()).subscribe_to(flat_map(
        outer,
        ONE,
        move |_| inner.take().unwrap(),
    ));

    sender.send(0).unwrap();
    assert_eq!(released.take(), ["inner", "outer"]);
}

/// Reads the first value of `source`, and notes the finish.
fn finish_after_one(source: Flow, demand: Demand, events: &Log<&'static str>) -> Reader {
    let note = events.writer();
    Reader::new(demand).on_completion(move |_| note("finished")).subscribe_to(prefix(source, 1))
}

#[test]
fn a_single_value_or_a_stream_is_released_before_the_prefix_that_it_completes() {
    for demand in [ONE, Demand::NONE] {
        for source in [opaque(just(0)), try_from_stream(flow(0..).values(ONE)).boxed()] {
            let events = Log::new();
            finish_after_one(holding(source, "released", &events), demand, &events).request(ONE);
            assert_eq!(events.take(), ["released", "finished"]);
        }
    }
}

#[test]
fn a_finish_waits_for_the_teardown_of_create_unless_it_goes_on_sending_for_a_turn() {
    for (sends, order) in [(TURN, ["teardown", "finished"]), (TURN + 2, ["finished", "teardown"])] {
        let events = Log::new();
        let note = events.writer();
        let source = create(Overflow::Unbounded, move |emitter| {
            (0..sends).for_each(|_| emitter.send(0));
            move || note("teardown")
        });
        let _reader = finish_after_one(source.boxed(), ALL, &events);
        assert_eq!(events.take(), order, "{sends}");
    }
}

#[test]
fn a_cancel_from_outside_a_delivery_allocates_only_the_list_of_inputs() {
    let subjects = [(); 2].map(|()| TestPublisher::new());
    let reader = Reader::attach(merge(subjects.clone().map(|it| it.boxed())), ALL);
    assert!(traffic(|| reader.cancel()).allocations <= 1);
    assert!(subjects.iter().all(TestPublisher::is_cancelled));
}

#[test]
fn a_source_is_released_before_the_finish_when_two_prefixes_end_on_one_value() {
    let events = Log::new();
    let (sender, values) = channel(1);
    let source = holding(values.boxed(), "released", &events);
    let _reader = finish_after_one(prefix(source, 1), ALL, &events);
    sender.send(0).unwrap();
    assert_eq!(events.take(), ["released", "finished"]);
}

#[test]
fn a_finish_does_not_wait_for_the_release_of_another_pipeline() {
    let (events, other) = (Log::new(), TestPublisher::new());
    let (sender, values) = channel(1);
    let (log, mut idle) = (events.clone(), Some(other.boxed()));
    let _reader = Reader::new(ALL)
        .on_value(move |reader, _| {
            reader.cancel();
            let note = log.writer();
            let nothing = prefix(idle.take().unwrap(), 0);
            _ = Reader::new(ALL).on_completion(move |_| note("finished")).subscribe_to(nothing);
            log.push("returning");
        })
        .subscribe_to(merge([holding(values.boxed(), "released", &events)]));

    sender.send(0).unwrap();
    assert_eq!(events.take(), ["finished", "returning", "released"]);
}
