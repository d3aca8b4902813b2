//! What a machine tells others about where its inputs work.

use penstock::Pacing::Waits;
use penstock::prelude::*;
use penstock::schedulers::RunLoop;
use penstock::testing::TestScheduler;

use crate::script::{Event, gather, scripted};
use crate::spy::late;
use crate::support::{Log, panic_message, within_deadline};
use crate::{NONE, ONE, Reader, flow, just, source};

#[test]
fn a_request_during_a_task_of_subscribe_on_needs_another_only_if_it_could_start_a_source() {
    let (run_loop, subject) = (RunLoop::new(), CurrentValueSubject::<u32, &'static str>::new(1));
    let stored = || subject.publisher().boxed();
    let cases = [
        ("a sequence", vec![flow(1..)], 1),
        ("a subject", vec![stored()], 0),
        ("both", vec![stored(), flow(1..)], 1),
        ("a subject and a spent promise", vec![just(0), stored()], 0),
    ];
    for (name, inputs, tasks) in cases {
        let (clock, timers, pending) = (TestScheduler::new(), run_loop.scheduler(), Log::new());
        let (last, inputs) = (inputs.len() - 1, inputs.into_iter().map(|it| (it, ONE)).collect());
        let machine = scripted(inputs, move |event, cx| match event {
            Event::Start => cx.set_distant_timer(&timers),
            Event::Value(input, value) if input == last => cx.send(value),
            _ => {}
        });
        let (note, watched) = (pending.writer(), clock.clone());
        let reader = Reader::new(ONE).on_value(move |reader, _| {
            let before = watched.pending_count();
            reader.request(ONE);
            note(watched.pending_count() - before);
        });
        let _reader = reader.subscribe_to(machine.subscribe_on(clock.clone()).boxed());
        clock.run();
        assert_eq!(pending.take(), [tasks], "{name}");
    }
}

#[test]
fn waiting_for_a_timer_on_the_own_run_loop_panics_whatever_inputs_have_come_and_gone() {
    within_deadline(|| {
        let (run_loop, kept, (trigger, input)) = (RunLoop::new(), Log::new(), source(Waits));
        let (timers, keep) = (run_loop.scheduler(), kept.writer());
        let mut faulty = Some(late(move |subscriber| {
            keep(subscriber);
            panic!("faulty");
        }));
        let inputs = vec![(input, NONE), (gather(ONE, vec![just(1)]), ONE), (just(1), ONE)];
        let machine = scripted(inputs, move |event, cx| match event {
            Event::Start => cx.set_distant_timer(&timers),
            Event::Ended(0, _) => cx.subscribe(faulty.take().unwrap(), ONE),
            _ => {}
        });
        let result = machine.first_value();
        assert_eq!(panic_message(|| trigger.finish()), "faulty");
        let message = panic_message(|| result.wait());
        assert!(message.contains("thread"), "{message}");
    });
}
