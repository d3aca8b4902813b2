//! A `sink` on a subject has the subject's own subscription as its handle. Its diagnosis must read as
//! that of any other subscriber.

use std::sync::mpsc;
use std::thread;

use penstock::diagnosis::{Diagnosis, State};
use penstock::prelude::*;
use penstock::subjects::ReplaySubject;

use crate::support::{panic_message, within_deadline};
use crate::{Numbers, send};

#[derive(Clone, Copy, Debug)]
enum Ending {
    None,
    Cancel,
    Detach,
    Finish,
    FinishAndCancel,
    PanicAndCancel,
}

fn refuse_99(n: u32) {
    assert!(n < 99, "broken");
}

/// What `diagnoses` say before and after `ending`.
fn history(
    ending: Ending,
    diagnoses: &[Diagnosis],
    handle: AnyCancellable,
    send: impl Fn(u32),
    finish: impl Fn(),
) -> Vec<String> {
    let look = || diagnoses.iter().map(|diagnosis| diagnosis.snapshot().to_string());
    let mut seen = Vec::from_iter(look());
    (0..5).for_each(&send);
    seen.extend(look());
    match ending {
        Ending::None | Ending::Cancel | Ending::Detach => {}
        Ending::Finish | Ending::FinishAndCancel => finish(),
        Ending::PanicAndCancel => assert_eq!(panic_message(|| send(100)), "broken"),
    }
    match ending {
        Ending::None | Ending::Finish => {}
        Ending::Detach => handle.detach(),
        _ => handle.cancel(),
    }
    send(6);
    seen.extend(look());
    seen
}

/// `$diagnose` makes a pipeline and its diagnoses of `$source`.
macro_rules! assert_reads_alike {
    ($subject:expr, |$source:ident| $diagnose:expr) => {
        use Ending::*;
        for ending in [None, Cancel, Detach, Finish, FinishAndCancel, PanicAndCancel] {
            let [by_handle, by_wire] = [true, false].map(|by_handle| {
                let subject = $subject;
                subject.send(8);
                let (_other, $source) = (subject.publisher().sink(drop), subject.publisher());
                let (pipeline, diagnoses) = $diagnose;
                let handle = match by_handle {
                    true => pipeline.sink(refuse_99),
                    false => pipeline.sink_with_completion(refuse_99, drop),
                };
                let finish = || subject.send_completion(Completion::Finished);
                history(ending, &diagnoses, handle, |n| subject.send(n), finish)
            });
            assert_eq!(by_handle, by_wire, "{ending:?}");
        }
    };
}

fn diagnosed<P: Publisher>(
    pipeline: P,
) -> (impl Publisher<Output = P::Output, Failure = P::Failure>, [Diagnosis; 1]) {
    let (pipeline, diagnosis) = pipeline.diagnose();
    (pipeline, [diagnosis])
}

fn is_even(n: &u32) -> bool {
    n.is_multiple_of(2)
}

#[test]
fn with_no_operator() {
    assert_reads_alike!(Numbers::new(), |source| diagnosed(source));
}

#[test]
fn with_steps_that_have_nodes_and_a_last_one_that_has_none() {
    assert_reads_alike!(Numbers::new(), |source| diagnosed(
        source.map(|n| n + 2).filter(is_even).remove_duplicates().map(|n| n + 1)
    ));
}

#[test]
fn with_values_that_were_stored() {
    assert_reads_alike!(ReplaySubject::<u32>::new(2), |source| diagnosed(source.filter(is_even)));
}

#[test]
fn with_one_diagnosis_inside_another() {
    assert_reads_alike!(Numbers::new(), |source| {
        let (pipeline, inner) = source.filter(is_even).diagnose();
        let (pipeline, outer) = pipeline.remove_duplicates().diagnose();
        (pipeline, [inner, outer])
    });
}

#[test]
fn subscriptions_that_have_been_folded_stay_cancelled() {
    let subject = Numbers::new();
    let (pipeline, diagnosis) = subject.publisher().filter(is_even).diagnose();
    for _ in 0..20 {
        let _handle = pipeline.clone().sink(drop);
        send(&subject, 3);
    }
    let snapshot = diagnosis.snapshot();
    let lines = Vec::from_iter(snapshot.nodes().map(|node| (node.state(), node.delivered())));
    assert_eq!(lines, [40, 40, 60].map(|delivered| (State::Cancelled, delivered)));
}

#[test]
fn a_cancel_shows_while_another_subscriber_blocks_the_subject() {
    within_deadline(|| {
        let (subject, (entered, inside), (go_on, released)) =
            (Numbers::new(), mpsc::channel(), mpsc::channel::<()>());
        let _blocker = subject.publisher().sink(move |_| {
            entered.send(()).unwrap();
            _ = released.recv();
        });
        let (pipeline, diagnosis) = subject.publisher().filter(is_even).diagnose();
        let handle = pipeline.sink(drop);
        let sender = thread::spawn(move || subject.send(0));
        inside.recv().unwrap();
        drop(handle);
        let states = Vec::from_iter(diagnosis.snapshot().nodes().map(|node| node.state()));
        drop(go_on);
        sender.join().unwrap();
        assert_eq!(states, [State::Cancelled; 3]);
    });
}
