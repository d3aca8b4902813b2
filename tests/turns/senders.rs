//! What becomes of a value that is sent while another thread is delivering.

use std::thread;

use penstock::prelude::*;
use penstock::publishers::Timer;
use penstock::testing::{TestPublisher, TestScheduler};

use crate::allocator::traffic;
use crate::support::{ms, within_deadline};
use crate::tools::merge;
use crate::{ALL, Reader};

#[test]
fn ticks_do_not_pile_up_behind_a_callback_that_sends_to_itself() {
    const TICK: u32 = 100;
    let values = within_deadline(|| {
        let (clock, first, echo) =
            (TestScheduler::new(), TestPublisher::new(), TestPublisher::new());
        let ticks = Timer::every(ms(1), clock.clone()).map(|_| TICK).set_failure_type().boxed();
        let source = merge([ticks, first.clone().boxed(), echo.clone().boxed()]);
        let shared = clock.clone();
        let tick_elsewhere = move || thread::scope(|it| _ = it.spawn(|| shared.advance_by(ms(1))));
        let busy = move |_: &Reader, value| {
            if value == 0 {
                tick_elsewhere();
                echo.send(1);
                tick_elsewhere();
            }
        };
        let reader = Reader::new(ALL).on_value(busy).subscribe_to(source);
        first.send(0);
        let meanwhile = reader.values();
        clock.advance_by(ms(1));
        (meanwhile, reader.values())
    });
    assert_eq!(values, (vec![0, TICK, 1], vec![0, TICK, 1, TICK]));
}

#[test]
fn sends_from_a_callback_reuse_the_room_that_earlier_ones_took() {
    let subject = PassthroughSubject::<u32>::new();
    let feedback = subject.clone();
    let _listening =
        subject.publisher().sink(move |echoes| (0..echoes).for_each(|_| feedback.send(0)));
    subject.send(4);
    assert_eq!(traffic(|| (0..3).for_each(|_| subject.send(4))).allocations, 0);
}
