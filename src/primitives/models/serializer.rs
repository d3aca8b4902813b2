use std::sync::Arc;

use loom::sync::mpsc::channel;

use super::support::{Payload, exhaustive, race, spawn};
use crate::primitives::serializer::{Posted, Purpose, Reservation, Serializer};
use crate::sync::{AtomicBool, Ordering, ThreadToken};

/// Logs its events, and a zero for each nudge.
type Log = Serializer<Vec<u8>, u8>;

fn record(log: &mut Vec<u8>, event: Option<u8>) {
    log.push(event.unwrap_or(0));
}

fn run(posted: Posted<'_, Vec<u8>, u8>) {
    if let Posted::Mine(mut turn, event) = posted {
        turn.with(|log| log.push(event));
        turn.finish(record);
    }
}

fn fill(reservation: Reservation<'_, Vec<u8>, u8>, event: u8) -> Posted<'_, Vec<u8>, u8> {
    match reservation {
        Reservation::First(turn) => Posted::Mine(turn, event),
        Reservation::InLine(place) => place.fill(event),
    }
}

fn send(log: &Log, event: u8) {
    match log.post(event) {
        Posted::Queued { crowded: true } => log.wait_for_room(),
        posted => run(posted),
    }
}

fn contents(log: &Log) -> Vec<u8> {
    let mut turn = log.nudge().expect("every caller has returned, so the turn is free");
    let contents = turn.with(|log| log.clone());
    turn.finish(|_, event| panic!("{event:?} was left in the queue"));
    contents
}

fn pair() -> (Arc<Log>, Arc<Log>) {
    let log = Arc::new(Log::new(Vec::new()));
    (log.clone(), log)
}

#[test]
fn every_event_runs_once_in_its_senders_order() {
    exhaustive(|| {
        let (log, other) = pair();
        race(|| send(&log, 9), move || (1..=2).for_each(|event| send(&other, event)));
        assert!(matches!(contents(&log)[..], [9, 1, 2] | [1, 9, 2] | [1, 2, 9]));
    });
}

#[test]
fn a_nudge_is_never_lost() {
    exhaustive(|| {
        let (log, other) = pair();
        race(
            || send(&log, 1),
            move || {
                if let Some(mut turn) = other.nudge() {
                    turn.with(|log| log.push(0));
                    turn.finish(record);
                }
            },
        );
        assert!(matches!(contents(&log)[..], [0, 1] | [1, 0]));
    });
}

#[test]
fn a_close_survives_the_turn_changing_hands() {
    exhaustive(|| {
        let (log, other) = pair();
        race(|| send(&log, 1), move || assert!(other.close()));
        assert!(log.is_closed());
        assert_eq!(contents(&log), [1]);
    });
}

#[test]
fn a_reservation_keeps_its_place() {
    exhaustive(|| {
        let (log, other) = pair();
        race(
            || send(&log, 9),
            move || {
                let place = other.reserve(Purpose::Deliver);
                run(other.post(2));
                run(fill(place, 1));
            },
        );
        assert!(matches!(contents(&log)[..], [9, 1, 2] | [1, 9, 2] | [1, 2, 9]));
    });
}

#[test]
fn a_sender_past_the_backlog_waits_and_is_woken() {
    exhaustive(|| {
        let (log, other) = pair();
        let turn = log.nudge().unwrap();
        let returned = Arc::new(AtomicBool::new(false));
        let flag = returned.clone();
        let sender = spawn(move || {
            (1..=2).for_each(|event| send(&other, event));
            flag.store(true, Ordering::Relaxed);
        });
        assert!(!returned.swap(false, Ordering::Relaxed), "the sender did not wait");
        turn.finish(record);
        sender.join().unwrap();
        assert_eq!(contents(&log), [1, 2]);
    });
}

#[test]
fn holders_that_flood_each_other_do_not_deadlock() {
    exhaustive(|| {
        let ((a, a2), (b, b2)) = (pair(), pair());
        let turn = a.nudge().unwrap();
        race(
            || {
                (1..=2).for_each(|event| send(&b, event));
                turn.finish(record);
            },
            move || {
                let Some(turn) = b2.nudge() else { return };
                (1..=2).for_each(|event| send(&a2, event));
                turn.finish(record);
            },
        );
        assert_eq!(Vec::from_iter(contents(&b).into_iter().filter(|event| *event > 0)), [1, 2]);
        assert!(matches!(contents(&a)[..], [] | [1, 2]));
    });
}

#[test]
fn the_holder_sees_what_came_before_a_nudge() {
    exhaustive(|| {
        let ((log, other), payload) = (pair(), Payload::new());
        let (turn, written) = (log.nudge().unwrap(), payload.clone());
        race(
            || turn.finish(|_, _| assert!(payload.is_written())),
            move || {
                written.write();
                if let Some(turn) = other.nudge() {
                    turn.finish(record);
                }
            },
        );
    });
}

#[test]
fn whoever_finds_no_holder_sees_what_the_last_one_did() {
    exhaustive(|| {
        let ((log, other), payload) = (pair(), Payload::new());
        let (turn, written) = (log.nudge().unwrap(), payload.clone());
        race(
            || {
                written.write();
                turn.finish(record);
            },
            move || assert!(other.holder().is_some() || payload.is_written()),
        );
    });
}

#[test]
fn a_turn_that_is_handed_on_names_its_heir() {
    exhaustive(|| {
        let (log, other) = pair();
        let turn = log.nudge().unwrap();
        race(
            || turn.finish(record),
            move || {
                let posted = fill(other.reserve(Purpose::Deliver), 1);
                if matches!(posted, Posted::Mine(..)) {
                    assert_eq!(other.holder(), Some(ThreadToken::current()));
                }
                run(posted);
            },
        );
        assert_eq!(contents(&log), [1]);
    });
}

#[test]
fn a_wait_that_is_over_is_not_taken_for_a_cycle() {
    exhaustive(|| {
        let ((a, a2), (b, b2)) = (pair(), pair());
        let turn = a.nudge().unwrap();
        let ((held, is_held), (crowded, is_crowded)) = (channel(), channel());
        let returned = Payload::new();
        let flag = returned.clone();
        let sender = spawn(move || {
            let turn = b2.nudge().unwrap();
            send(&a2, 1);
            held.send(()).unwrap();
            is_crowded.recv().unwrap();
            turn.finish(record);
            send(&a2, 2);
            flag.write();
        });
        is_held.recv().unwrap();
        (1..=2).for_each(|event| run(b.post(event)));
        crowded.send(()).unwrap();
        b.wait_for_room();
        assert!(!returned.is_written(), "the sender did not wait");
        turn.finish(record);
        sender.join().unwrap();
    });
}

#[test]
fn a_control_turn_is_handed_to_the_sender_that_waits_for_it() {
    exhaustive(|| {
        let (log, other) = pair();
        let turn = log.nudge_as(Purpose::Control).unwrap();
        race(
            || turn.finish(|_, event| panic!("{event:?} ran in a control turn")),
            move || run(other.post_here(Purpose::Deliver, 1, ())),
        );
        assert_eq!(contents(&log), [1]);
    });
}

#[test]
fn a_sender_does_not_wait_for_a_turn_that_has_begun_to_deliver() {
    exhaustive(|| {
        let (log, other) = pair();
        let turn = log.nudge_as(Purpose::Control).unwrap();
        let sender = spawn(move || run(other.post_here(Purpose::Deliver, 1, ())));
        log.begin_delivery();
        sender.join().unwrap();
        turn.finish(record);
        assert_eq!(contents(&log), [1]);
    });
}

#[test]
fn a_holder_runs_no_more_than_a_backlog_for_a_sender_that_never_stops() {
    exhaustive(|| {
        let (log, other) = pair();
        let (turn, mut count) = (log.nudge().unwrap(), 0);
        let hold = || {
            turn.finish(|log, event| {
                count += 1;
                record(log, event);
            });
        };
        race(hold, move || (1..=3).for_each(|event| send(&other, event)));
        assert!(count <= 2, "the holder ran all {count}");
        assert_eq!(contents(&log), [1, 2, 3]);
    });
}
