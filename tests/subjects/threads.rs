use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use penstock::prelude::*;
use penstock::testing::TestSubscriber;

use crate::support::{Latch, within_deadline};

const EACH: usize = 20_000;

#[test]
fn every_thread_s_values_arrive_in_its_own_order() {
    within_deadline(|| {
        let subject = PassthroughSubject::<(usize, usize)>::new();
        let subscriber = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
        thread::scope(|scope| {
            for sender in 0..4 {
                let subject = &subject;
                scope.spawn(move || (0..EACH).for_each(|n| subject.send((sender, n))));
            }
        });
        let values = subscriber.values();
        for sender in 0..4 {
            assert!(values.iter().filter(|v| v.0 == sender).map(|v| v.1).eq(0..EACH));
        }
    });
}

#[test]
fn fast_senders_are_held_to_the_backlog() {
    within_deadline(|| {
        let subject = PassthroughSubject::<()>::new();
        let [waiting, most] = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
        let (left, peak) = (waiting.clone(), most.clone());
        let _slow = subject.publisher().sink(move |()| {
            peak.fetch_max(left.fetch_sub(1, SeqCst), SeqCst);
            (0..200).for_each(|n| _ = std::hint::black_box(n));
        });
        thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| {
                    for _ in 0..EACH {
                        waiting.fetch_add(1, SeqCst);
                        subject.send(());
                    }
                });
            }
        });
        assert_eq!(waiting.load(SeqCst), 0);
        assert!(most.load(SeqCst) <= 1024 + 4, "{most:?} values were waiting");
    });
}

#[test]
fn subjects_that_feed_each_other_past_the_backlog_do_not_deadlock() {
    within_deadline(|| {
        let subjects = [(); 2].map(|()| PassthroughSubject::<bool>::new());
        let echoes = Arc::new(AtomicUsize::new(0));
        let _handles = [0, 1].map(|index| {
            let (other, echoes) = (subjects[1 - index].clone(), echoes.clone());
            subjects[index].publisher().sink(move |is_echo| match is_echo {
                true => _ = echoes.fetch_add(1, SeqCst),
                false => (0..3_000).for_each(|_| other.send(true)),
            })
        });
        thread::scope(|scope| {
            for subject in &subjects {
                scope.spawn(|| (0..50).for_each(|_| subject.send(false)));
            }
        });
        assert_eq!(echoes.load(SeqCst), 2 * 50 * 3_000);
    });
}

#[test]
fn an_endless_feedback_loop_does_not_shut_other_senders_out() {
    within_deadline(|| {
        let subject = PassthroughSubject::<Option<usize>>::new();
        let looping = Latch::default();
        let (feedback, started, mut seen) = (subject.clone(), looping.clone(), 0);
        let _handle = subject.publisher().sink(move |value| match value {
            Some(_) => seen += 1,
            None if seen < EACH => {
                started.open();
                feedback.send(None);
            }
            None => {}
        });
        let subscriber = subject.publisher().filter(Option::is_some);
        let subscriber = TestSubscriber::attach(subscriber, Demand::UNLIMITED);
        thread::scope(|scope| {
            scope.spawn(|| subject.send(None));
            looping.wait();
            (0..EACH).for_each(|n| subject.send(Some(n)));
        });
        assert_eq!(subscriber.values().len(), EACH);
    });
}
