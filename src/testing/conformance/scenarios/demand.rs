//! Ways of asking for values.

use std::sync::Arc;
use std::{hint, ptr};

use super::{FINISHING, ONE, faults};
use crate::sync::Mutex;
use crate::testing::Signal;
use crate::testing::conformance::rig::{Baseline, Probe, Rig, Verdict};
use crate::testing::conformance::upstream::{Plan, Supply};
use crate::testing::rule::Rule;
use crate::{Demand, Pacing};

pub(super) fn unlimited(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::UNLIMITED), FINISHING);
    rig.follow_plan();
    rig.baseline = Some(Baseline { values: rig.values(), ended: rig.end().is_some() });
    faults::require_finish_passed_on(rig)
}

pub(super) fn none(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::NONE), FINISHING);
    rig.follow_plan();
    Ok(())
}

pub(super) fn request_none(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::NONE), FINISHING);
    rig.probe.request(Demand::NONE);
    rig.probe.request(Demand::UNLIMITED);
    rig.follow_plan();
    require_end(rig, Rule::DEMAND_KEPT)
}

pub(super) fn runs_out(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::max(2)), FINISHING);
    rig.follow_plan();
    rig.probe.request(Demand::UNLIMITED);
    rig.follow_plan();
    require_end(rig, Rule::DEMAND_KEPT)
}

pub(super) fn returned(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(ONE).returning(ONE), FINISHING);
    rig.follow_plan();
    require_progress(rig, Rule::DEMAND_KEPT)
}

pub(super) fn reentrant(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe_with(Probe::new(ONE), FINISHING, |probe| probe.request(ONE));
    rig.follow_plan();
    require_progress(rig, Rule::REENTRANT)
}

pub(super) fn late(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::NONE), FINISHING);
    rig.follow_plan();
    while !rig.is_over() && rig.ledger(|ledger| ledger.demand.is_none()) {
        rig.probe.request(ONE);
        rig.pause();
        if !rig.ledger(|ledger| ledger.demand.is_none()) {
            rig.follow_plan();
        }
    }
    require_end(rig, Rule::DEMAND_KEPT)
}

pub(super) fn adds_up(rig: &mut Rig<'_>) -> Verdict {
    let count = rig.value_limit;
    let probe = Probe::new(Demand::NONE)
        .on_subscription(move |probe| (0..count).for_each(|_| probe.request(ONE)));
    rig.subscribe(probe, FINISHING);
    rig.follow_plan();
    require_progress(rig, Rule::DEMAND_KEPT)
}

pub(super) fn overflowing(rig: &mut Rig<'_>) -> Verdict {
    const HUGE: Demand = Demand::max(usize::MAX - 1);
    // Were the sum to wrap, it would leave a demand of one.
    let probe = Probe::new(HUGE).on_subscription(|probe| probe.request(Demand::max(3)));
    rig.subscribe_with(probe, FINISHING, |probe| {
        if probe.ledger(|ledger| ledger.values) == 2 {
            probe.request(HUGE);
        }
    });
    rig.follow_plan();
    require_progress(rig, Rule::DEMAND_SATURATES)
}

/// Watches where on the stack `receive` runs. Recursion moves it the same way without end.
pub(super) fn long_run(rig: &mut Rig<'_>) -> Verdict {
    const STRETCH: usize = 50;
    const SMALLEST_FRAME: usize = 16;

    rig.value_limit = 4 * STRETCH;
    let addresses = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&addresses);
    let plan = Plan { values: rig.value_limit as i32, ..FINISHING };
    rig.subscribe_with(Probe::new(ONE), plan, move |probe| {
        let local = 0_u8;
        seen.lock().push(ptr::from_ref(hint::black_box(&local)).addr());
        probe.request(ONE);
    });
    rig.follow_plan();

    // Stacks grow downwards, so the highest address of a stretch is its shallowest point.
    let addresses = addresses.lock();
    let tops: Vec<_> = addresses.chunks_exact(STRETCH).flat_map(|s| s.iter().max()).collect();
    let sinks = |pair: &[&usize]| pair[0].saturating_sub(*pair[1]) >= STRETCH * SMALLEST_FRAME;
    let grows = tops.len() >= 3 && tops.windows(2).all(sinks);
    Rule::CONSTANT_STACK.require(!grows, "the stack grew with each value")
}

/// A subscriber that always has demand must get as far as one with unlimited demand did.
fn require_progress(rig: &Rig<'_>, rule: Rule) -> Verdict {
    let lossless = rig.setting.supply != Supply::Pushed(Pacing::Drops);
    if let Some(Baseline { values, .. }) = rig.baseline
        && lossless
        && !rig.is_over()
        && rig.values() < values
    {
        return Err(rule.broken(format!(
            "it stalled with demand outstanding, where unlimited demand got {values} values"
        )));
    }
    require_end(rig, rule)
}

/// Values may have been lost while there was no demand, but the end may not.
fn require_end(rig: &Rig<'_>, rule: Rule) -> Verdict {
    let ended = rig.baseline.is_some_and(|baseline| baseline.ended);
    let stalled = ended && !rig.is_over() && !rig.upstream.is_open();
    rule.require(!stalled, "it stalled with demand outstanding, where unlimited demand ended")?;
    let lost = rig.setting.supply != Supply::Absent && rig.end() == Some(Signal::Abandoned);
    rule.require(!lost, "the subscriber was dropped with no completion")
}
