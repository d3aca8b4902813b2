use penstock::Pacing;
use penstock::prelude::*;
use penstock::testing::{TestPublisher, TestScheduler, TestSubscriber, check_timed_operator};

use crate::support::{Log, ms, panic_message};

#[test]
fn conformance() {
    for capacity in [1, 3, usize::MAX] {
        check_timed_operator(|upstream, clock| upstream.receive_on(clock).capacity(capacity));
        check_timed_operator(|upstream, clock| upstream.delay(ms(1), clock).capacity(capacity));
    }
}

#[test]
fn every_pacing_is_held_to_it() {
    for pacing in [Pacing::Waits, Pacing::Drops, Pacing::Unknown] {
        let (source, clock) = (TestPublisher::<u8>::with_pacing(pacing), TestScheduler::new());
        let _hop = source.clone().receive_on(clock.clone()).capacity(5).sink(drop);
        let _delay = source.clone().delay(ms(1), clock).capacity(5).sink(drop);
        assert_eq!([0, 1].map(|nth| source.nth(nth).demand()), [Demand::max(5); 2]);
    }
}

#[test]
fn the_value_in_delivery_counts() {
    let (clock, ahead, read) = (TestScheduler::new(), Log::new(), Log::new());
    let (note, mut taken) = (ahead.writer(), 0);
    let source = (0..100).publisher().inspect({
        let read = read.clone();
        move |_| read.push(())
    });
    let _sink = source.receive_on(clock.clone()).capacity(3).sink(move |n| {
        taken += read.take().len();
        note(taken - n);
    });
    clock.run();
    let ahead = ahead.take();
    assert_eq!((ahead.len(), ahead.into_iter().max()), (100, Some(3)));
}

#[test]
fn a_subject_loses_only_what_finds_the_queue_full() {
    let (subject, clock) = (PassthroughSubject::<u8>::new(), TestScheduler::new());
    let hop = subject.publisher().receive_on(clock.clone()).capacity(8);
    let subscriber = TestSubscriber::attach(hop, Demand::UNLIMITED);
    for burst in [0..1, 1..20] {
        burst.for_each(|n| subject.send(n));
        clock.run();
    }
    assert_eq!(subscriber.values(), Vec::from_iter(0..9));
}

#[test]
fn zero_panics_at_the_call() {
    let (source, clock) = (TestPublisher::<u8>::new, TestScheduler::new);
    let expected = "`capacity` must be at least 1";
    assert_eq!(panic_message(|| source().receive_on(clock()).capacity(0)), expected);
    assert_eq!(panic_message(|| source().delay(ms(1), clock()).capacity(0)), expected);
}
