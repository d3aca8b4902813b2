//! Sinks that take every value of a subject are counted together, and each still has its own count.

use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use penstock::diagnosis::{Cause, Diagnosis, State};
use penstock::prelude::*;

use crate::support::{panic_message, within_deadline};
use crate::{Numbers, node, send};

fn listen(
    subject: &Numbers,
    sink: impl FnMut(u32) + Send + 'static,
) -> (Diagnosis, AnyCancellable) {
    let (pipeline, diagnosis) = subject.publisher().diagnose();
    (diagnosis, pipeline.sink(sink))
}

fn count(diagnosis: &Diagnosis) -> (usize, State) {
    let snapshot = diagnosis.snapshot();
    let source = node(&snapshot, "PassthroughSubject");
    (source.delivered(), source.state())
}

#[test]
fn each_counts_from_when_it_came_until_it_left() {
    let subject = Numbers::new();
    let (first, _stays) = listen(&subject, drop);
    send(&subject, 2);
    let (second, leaves) = listen(&subject, drop);
    send(&subject, 3);
    let (third, also_leaves) = listen(&subject, drop);
    send(&subject, 5);
    drop(leaves);
    send(&subject, 7);
    drop(also_leaves);
    send(&subject, 11);
    assert_eq!(count(&first), (28, State::Live));
    subject.send_completion(Completion::Finished);
    let counts = [&first, &second, &third].map(count);
    assert_eq!(counts, [(28, State::Finished), (8, State::Cancelled), (12, State::Cancelled)]);
}

#[test]
fn a_value_that_a_cancel_has_kept_away_is_not_counted() {
    let (subject, victim) = (Numbers::new(), Arc::new(Mutex::new(None)));
    let target = victim.clone();
    let _canceller = listen(&subject, move |n| drop(target.lock().unwrap().take_if(|_| n == 3)));
    let (diagnosis, handle) = listen(&subject, drop);
    *victim.lock().unwrap() = Some(handle);
    send(&subject, 9);
    assert_eq!(count(&diagnosis), (3, State::Cancelled));
}

#[test]
fn one_that_panics_stops_counting_and_the_others_go_on() {
    let subject = Numbers::new();
    let (broken, _broken) = listen(&subject, |n| assert!(n < 3, "broken"));
    let (sound, _sound) = listen(&subject, drop);
    assert_eq!(panic_message(|| send(&subject, 9)), "broken");
    send(&subject, 2);
    assert_eq!([&broken, &sound].map(count), [(4, State::Abandoned), (6, State::Live)]);
}

#[test]
fn only_the_one_that_blocks_is_blamed_and_those_behind_it_have_yet_to_get_the_value() {
    within_deadline(|| {
        let (subject, (entered, inside), (go_on, released)) =
            (Numbers::new(), mpsc::channel(), mpsc::channel::<()>());
        let block = move |n| {
            if n == 3 {
                entered.send(()).unwrap();
                _ = released.recv();
            }
        };
        let sinks = [listen(&subject, drop), listen(&subject, block), listen(&subject, drop)];
        let sender = thread::spawn(move || send(&subject, 4));
        inside.recv().unwrap();
        let seen = sinks.each_ref().map(|(diagnosis, _)| {
            (count(diagnosis).0, diagnosis.snapshot().stall().map(|stall| stall.cause()))
        });
        assert_eq!(seen, [(4, None), (4, Some(Cause::Callback)), (3, None)]);
        drop(go_on);
        sender.join().unwrap();
    });
}
