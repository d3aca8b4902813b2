//! Every operator, source and subscriber, with everything around it going wrong.
//!
//! A run with no fault lists the places where the library ran user code. The run is then repeated
//! with a fault at each of them in turn. Whatever the fault, nothing may hang or leak, and lost
//! work may not pass for success.

mod coverage;
mod fuse;
mod kit;
mod run;
mod scene;
#[path = "../support/mod.rs"]
mod support;
mod table;

use std::collections::HashSet;
use std::panic;

use fuse::Site;
use penstock::Pacing;
use penstock::testing::Signal;
use run::{Fault, Outcome, message, require, run};
use scene::{Appetite, End, Mishap, OBEDIENT, Scene, Supply, VALUES};
use support::within_deadline;
use table::Row;

/// Runs `check`, which counts its cases, on every row, and reports all the rows that fail.
fn for_every_row(check: impl Fn(&Row) -> Result<usize, String> + Copy + Send + 'static) {
    let (mut cases, mut complaints) = (0, Vec::new());
    for row in table::rows() {
        let checked = panic::AssertUnwindSafe(|| within_deadline(move || check(&row)));
        match panic::catch_unwind(checked).unwrap_or_else(|panic| Err(message(&*panic).into())) {
            Ok(count) => cases += count,
            Err(complaint) => complaints.push(format!("{}: {complaint}", row.name)),
        }
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
    assert!(cases > 0, "no case was run");
    println!("{cases} cases");
}

/// Between them, these lead every row to each of its closures.
fn scenes() -> Vec<Scene> {
    let mishap = |upstream, after, end| Some(Mishap { upstream, after, end });
    let mishaps = [
        None,
        mishap(0, 0, End::Finished),
        mishap(0, 2, End::Failure),
        mishap(1, 2, End::Failure),
        mishap(0, 2, End::Abandoned),
    ];
    Scene::all(&OBEDIENT, &mishaps)
}

fn undisturbed(row: &Row, scene: Scene) -> Result<Outcome, String> {
    run(row, scene, None).map_err(|complaint| format!("{complaint}, in {scene:?}"))
}

fn inject(fault: Fault, is_target: fn(Site) -> bool) {
    for_every_row(move |row| {
        let mut cases = 0;
        for scene in scenes() {
            let sound = undisturbed(row, scene)?;
            for (at, &site) in sound.passed.iter().enumerate().filter(|(_, site)| is_target(**site))
            {
                run(row, scene, Some((fault, at)))
                    .and_then(|outcome| judge(&outcome, &sound, site))
                    .map_err(|complaint| format!("{complaint}, at {site:?} #{at} in {scene:?}"))?;
                cases += 1;
            }
        }
        Ok(cases)
    });
}

fn judge(outcome: &Outcome, sound: &Outcome, site: Site) -> Result<(), String> {
    let history = &outcome.history;
    if let Some(cancelled_at) = outcome.cancelled_at {
        // An operator that runs user code may go on to deliver the one signal it has in hand.
        let in_hand = usize::from(site != Site::Subscriber);
        let later = history[cancelled_at..].iter().filter(|signal| **signal != Signal::Subscribed);
        require(later.count() <= in_hand, &format!("{history:?} went on after {cancelled_at}"))?;
    }
    let is_honest = !outcome.has_finished() || *history == sound.history;
    require(is_honest, &format!("{history:?} passed for {:?}", sound.history))
}

#[test]
fn a_panic_in_a_closure() {
    inject(Fault::Panic, |site| matches!(site, Site::Closure(..)));
}

#[test]
fn a_panic_in_the_subscriber() {
    inject(Fault::Panic, |site| site == Site::Subscriber);
}

#[test]
fn a_panic_in_the_clone_of_a_value() {
    inject(Fault::Panic, |site| site == Site::ValueClone);
}

#[test]
fn a_panic_in_the_drop_of_a_value() {
    inject(Fault::Panic, |site| site == Site::ValueDrop);
}

#[test]
fn a_panic_in_the_drop_of_a_closure() {
    inject(Fault::Panic, |site| site == Site::ClosureDrop);
}

#[test]
fn a_cancel_from_a_closure() {
    inject(Fault::Cancel, |site| matches!(site, Site::Closure(..)));
}

#[test]
fn a_cancel_from_the_subscriber() {
    inject(Fault::Cancel, |site| site == Site::Subscriber);
}

#[test]
fn a_cancel_from_a_destructor() {
    inject(Fault::Cancel, |site| matches!(site, Site::ValueDrop | Site::ClosureDrop));
}

#[test]
fn an_upstream_that_is_abandoned() {
    for_every_row(|row| {
        let mishaps = (0..4).flat_map(|upstream| {
            (0..=VALUES).map(move |after| Some(Mishap { upstream, after, end: End::Abandoned }))
        });
        let mut cases = 0;
        for scene in Scene::all(&OBEDIENT, &mishaps.collect::<Vec<_>>()) {
            let outcome = undisturbed(row, scene)?;
            let is_settled = row.settles_early && outcome.history.len() > 2;
            let is_honest = is_settled || !(outcome.has_lost_work && outcome.has_finished());
            require(is_honest, &format!("{:?} hid the loss in {scene:?}", outcome.history))?;
            cases += usize::from(outcome.has_lost_work);
        }
        Ok(cases)
    });
}

#[test]
fn an_upstream_that_sends_more_than_was_asked() {
    for_every_row(|row| {
        let supplies = [Pacing::Waits, Pacing::Drops, Pacing::Unknown].map(Supply::Excessive);
        let failure = Mishap { upstream: 0, after: VALUES, end: End::Failure };
        let scenes = Scene::all(&supplies, &[None, Some(failure)]);
        for &scene in &scenes {
            let outcome = undisturbed(row, scene)?;
            let supply = Supply::Stepped(Pacing::Unknown);
            let whole = undisturbed(row, Scene { supply, appetite: Appetite::Unlimited, ..scene })?;
            let is_honest =
                row.is_lossy || !outcome.has_finished() || values(&outcome) == values(&whole);
            let (history, expected) = (&outcome.history, &whole.history);
            require(is_honest, &format!("{history:?} passed for {expected:?} in {scene:?}"))?;
        }
        Ok(scenes.len())
    });
}

/// Sorted, because the order in which inputs are merged depends on demand.
fn values(outcome: &Outcome) -> Vec<&String> {
    let values = outcome.history.iter().filter_map(|signal| match signal {
        Signal::Value(value) => Some(value),
        _ => None,
    });
    let mut values: Vec<_> = values.collect();
    values.sort();
    values
}

#[test]
fn every_closure_in_the_table_is_called() {
    for_every_row(|row| {
        let (mut made, mut called) = (HashSet::new(), HashSet::new());
        for scene in scenes() {
            let outcome = undisturbed(row, scene)?;
            made.extend(outcome.closures);
            called.extend(outcome.passed);
        }
        let missed: Vec<_> = made.difference(&called).collect();
        require(missed.is_empty(), &format!("no scene calls {missed:?}"))?;
        Ok(made.len())
    });
}
