//! Upstreams that end badly, and subscribers that panic.

use std::panic;

use super::{FINISHING, ONE, UNFINISHED};
use crate::Demand;
use crate::protocol::End;
use crate::testing::conformance::rig::{Probe, Rig, Verdict};
use crate::testing::conformance::upstream::{Plan, Supply};
use crate::testing::rule::Rule;
use crate::testing::subscriber::Ledger;
use crate::testing::{Call, Signal};

pub(super) fn empty(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::UNLIMITED), Plan { values: 0, ..FINISHING });
    rig.follow_plan();
    require_finish_passed_on(rig)
}

pub(super) fn require_finish_passed_on(rig: &Rig<'_>) -> Verdict {
    if rig.setting.supply == Supply::Absent {
        return Ok(());
    }
    let rule = Rule::FINISH_ARRIVES;
    rule.require(
        rig.end() != Some(Signal::Abandoned),
        "the subscriber was dropped with no completion",
    )?;
    rule.require(
        !hangs(rig) || rig.options.outlives_upstream,
        "the upstream finished but nothing ended (if that is meant, see `outlives_upstream`)",
    )
}

pub(super) fn early_failure(rig: &mut Rig<'_>) -> Verdict {
    let plan = Plan { values: 0, end: rig.upstream.can_fail().then_some(End::Failure(())) };
    rig.subscribe(Probe::new(Demand::NONE), plan);
    fail(rig, Rule::FAILURE_NEEDS_NO_DEMAND)
}

pub(super) fn late_failure(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::UNLIMITED), UNFINISHED);
    rig.follow_plan();
    fail(rig, Rule::FAILURE_ARRIVES)
}

pub(super) fn failure_without_demand(rig: &mut Rig<'_>) -> Verdict {
    fail_behind_values(rig, Demand::NONE)
}

/// For an operator that asks for nothing until it is asked itself.
pub(super) fn failure_after_demand(rig: &mut Rig<'_>) -> Verdict {
    fail_behind_values(rig, ONE)
}

fn fail_behind_values(rig: &mut Rig<'_>, demand: Demand) -> Verdict {
    rig.subscribe(Probe::new(demand), UNFINISHED);
    rig.follow_plan();
    let asked = rig.upstream.history().into_iter().fold(Demand::NONE, |sum, call| match call {
        Call::Request(more) | Call::Returned(more) => sum + more,
        _ => sum,
    });
    if rig.options.may_look_ahead && asked == demand + 1 {
        return Ok(());
    }
    fail(rig, Rule::FAILURE_NEEDS_NO_DEMAND)
}

fn fail(rig: &mut Rig<'_>, rule: Rule) -> Verdict {
    if !rig.upstream.can_fail() {
        return Ok(());
    }
    let running = is_running(rig);
    rig.end_upstream(&End::Failure(()));
    rule.require(
        rig.end() != Some(Signal::Abandoned),
        "the subscriber was dropped with no completion",
    )?;
    let swallowed = running && (hangs(rig) || rig.end() == Some(Signal::Finished));
    rule.require(
        !swallowed || rig.options.handles_failure,
        "the failure did not arrive (if that is meant, see `handles_failure`)",
    )
}

pub(super) fn early_abandonment(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::UNLIMITED), Plan { values: 0, end: Some(End::Abandoned) });
    abandon(rig)
}

pub(super) fn late_abandonment(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::UNLIMITED), UNFINISHED);
    rig.follow_plan();
    abandon(rig)
}

fn abandon(rig: &mut Rig<'_>) -> Verdict {
    let running = is_running(rig);
    rig.end_upstream(&End::Abandoned);
    if !running || rig.options.handles_abandonment {
        return Ok(());
    }
    Rule::LOST_WORK.require(
        rig.end() != Some(Signal::Finished),
        "it finished though its upstream was lost (if that is meant, see `handles_abandonment`)",
    )?;
    Rule::LOST_WORK.require(!hangs(rig), "the subscriber was left waiting for a lost upstream")
}

/// Forwarding the excess, holding it, dropping it and panicking are all fair. Hanging is not.
pub(super) fn excess(rig: &mut Rig<'_>) -> Verdict {
    let plan = Plan { values: 0, end: None };
    if rig.setting.supply == Supply::Absent {
        rig.subscribe(Probe::new(ONE), plan);
        return Ok(());
    }
    rig.subscribe(Probe::new(ONE).allowing_excess(), plan);
    let _refused = rig.catch(|rig| {
        for value in 1..=8 {
            rig.upstream.send_beyond_demand(value);
            rig.pause();
        }
    });
    rig.probe.request(Demand::UNLIMITED);
    rig.end_upstream(&End::Finished);
    Rule::LOST_WORK
        .require(!hangs(rig) || rig.options.outlives_upstream, "the subscriber was left waiting")
}

pub(super) fn subscription_panics(rig: &mut Rig<'_>) -> Verdict {
    let probe = Probe::new(ONE).on_subscription(plant);
    contain(rig, |ledger| ledger.subscribed, |rig| rig.subscribe(probe, UNFINISHED))
}

pub(super) fn receive_panics(rig: &mut Rig<'_>) -> Verdict {
    let probe = Probe::new(Demand::UNLIMITED);
    contain(rig, |ledger| ledger.values > 0, |rig| rig.subscribe_with(probe, FINISHING, plant))
}

pub(super) fn completion_panics(rig: &mut Rig<'_>) -> Verdict {
    let probe = Probe::new(Demand::UNLIMITED).on_completion(plant);
    let completed = |ledger: &Ledger| ledger.end.is_some_and(|end| end != Signal::Abandoned);
    contain(rig, completed, |rig| rig.subscribe(probe, FINISHING))
}

/// The payload of the subscriber's panic.
struct Planted;

/// Unwinds without the panic hook, so a passing check prints nothing.
fn plant(_: &Probe) {
    panic::resume_unwind(Box::new(Planted));
}

/// `reached` tells whether the callback that panics was called.
fn contain(
    rig: &mut Rig<'_>,
    reached: fn(&Ledger) -> bool,
    subscribe: impl FnOnce(&mut Rig<'_>),
) -> Verdict {
    let outcome = rig.catch(|rig| {
        subscribe(rig);
        rig.follow_plan();
    });
    match outcome {
        Ok(()) => Rule::PANIC_CONTAINED.require(!rig.ledger(reached), "the panic was swallowed"),
        Err(panic) if panic.is::<Planted>() => rig.require_stopped(Rule::PANIC_CONTAINED),
        Err(other) => panic::resume_unwind(other),
    }
}

/// Whether the way the upstream ends can still matter to the subscriber.
fn is_running(rig: &Rig<'_>) -> bool {
    !rig.is_over() && rig.upstream.is_open()
}

/// Whether the subscriber is waiting although every subscription to the upstream has ended.
fn hangs(rig: &Rig<'_>) -> bool {
    !rig.is_over() && !rig.upstream.is_subscribed()
}
