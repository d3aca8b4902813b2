//! How often a stream is polled, and where.

use std::thread;

use penstock::prelude::*;
use penstock::publishers::try_from_stream;

use crate::support::{DEADLINE, Log, within_deadline};
use crate::tools::{Stepper, copies, flat_map, flow, logged};
use crate::{ALL, ONE, Reader};

#[test]
fn a_stream_is_read_no_further_ahead_than_the_prefetch() {
    within_deadline(|| {
        let polls = Log::new();
        let stream = try_from_stream(logged(0.., &polls).values(ONE));
        let mut values = stream.values(Demand::max(16)).blocking_iter();
        assert_eq!(polls.take().len(), 16);
        for _ in 0..3 {
            assert_eq!(values.by_ref().take(8).count(), 8);
            assert_eq!(polls.take().len(), 8);
        }
    });
}

#[test]
fn a_stream_gives_its_thread_back_once_its_inners_have_used_up_the_turn() {
    let (queue, pollers) = (Stepper::default(), Log::new());
    let note = pollers.writer();
    let numbers = flow((0..10).inspect(move |_| note(thread::current().id())));
    let outer = try_from_stream(numbers.values(ONE)).boxed();
    let reader = Reader::attach(queue.host(flat_map(outer, ALL, |n| copies(n, 256))), ALL);
    queue.step();
    reader.wait_for_end(DEADLINE);
    let here = thread::current().id();
    assert_eq!(pollers.take().iter().filter(|poller| **poller == here).count(), 4);
}
