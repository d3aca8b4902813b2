use penstock::prelude::*;
use penstock::testing::TestSubscriber;

use crate::support::{Log, on_small_stack, within_deadline};

#[test]
fn a_send_from_a_callback_waits_until_every_subscriber_has_the_current_value() {
    let (subject, log) = (PassthroughSubject::<u8>::new(), Log::new());
    let (feedback, first, second) = (subject.clone(), log.clone(), log.clone());
    let _first = subject.publisher().sink(move |n| {
        if n < 3 {
            feedback.send(n + 1);
        }
        first.push(('a', n));
    });
    let _second = subject.publisher().sink(move |n| second.push(('b', n)));
    subject.send(0);
    assert_eq!(log.take(), Vec::from_iter((0..=3).flat_map(|n| [('a', n), ('b', n)])));
}

#[test]
fn an_observer_that_changes_the_state_from_its_first_value_sees_every_change() {
    on_small_stack(|| {
        let subject = CurrentValueSubject::<u32>::new(0);
        let earlier = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
        let feedback = subject.clone();
        let observer = TestSubscriber::new(Demand::UNLIMITED)
            .on_value(move |_, n| {
                if n < 100_000 {
                    feedback.send(n + 1);
                }
            })
            .subscribe_to(subject.publisher());
        let expected = Vec::from_iter(0..=100_000);
        assert!(earlier.values() == expected && observer.values() == expected);
    });
}

#[test]
fn a_request_in_the_callback_counts_for_a_send_in_the_same_callback() {
    let subject = PassthroughSubject::<u8>::new();
    let feedback = subject.clone();
    let subscriber = TestSubscriber::new(Demand::max(1)).on_value(move |subscriber, n| {
        if n == 0 {
            feedback.send(1);
            subscriber.request(Demand::max(1));
        }
    });
    let subscriber = subscriber.subscribe_to(subject.publisher());
    subject.send(0);
    assert_eq!(subscriber.values(), [0, 1]);
}

#[test]
fn cancelling_a_later_subscriber_from_a_callback_stops_the_value_in_hand() {
    let subject = PassthroughSubject::<u8>::new();
    let later = TestSubscriber::new(Demand::UNLIMITED);
    let victim = later.clone();
    let _first = subject.publisher().sink(move |_| victim.cancel());
    let later = later.subscribe_to(subject.publisher());
    subject.send(1);
    assert!(later.values().is_empty() && later.is_released());
}

#[test]
fn a_destructor_may_send_to_the_subject_that_drops_it() {
    #[derive(Clone)]
    struct Farewell(PassthroughSubject<u8>);
    impl Drop for Farewell {
        fn drop(&mut self) {
            self.0.send(9);
        }
    }
    within_deadline(|| {
        let subject = PassthroughSubject::<u8>::new();
        let other = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
        let farewell = Farewell(subject.clone());
        drop(subject.publisher().sink(move |_| drop(farewell.clone())));
        assert_eq!(other.values(), [9]);
    });
}

#[test]
fn a_replaced_value_may_read_the_subject_as_it_is_dropped() {
    #[derive(Clone)]
    struct Curious(Option<CurrentValueSubject<Curious>>, Log<bool>);
    impl Drop for Curious {
        fn drop(&mut self) {
            if let Some(subject) = &self.0 {
                self.1.push(subject.value().0.is_none());
            }
        }
    }
    within_deadline(|| {
        let log = Log::new();
        let subject = CurrentValueSubject::new(Curious(None, log.clone()));

        // The copy that is sent is kept, so only the stored one is dropped.
        let kept = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
        subject.send(Curious(Some(subject.clone()), log.clone()));
        subject.send(Curious(None, log.clone()));
        assert_eq!(log.take(), [true]);
        drop(kept.take_history());
    });
}
