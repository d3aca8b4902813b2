//! Cancelling, from each place it can be done.

use super::{FINISHING, ONE, UNFINISHED};
use crate::Demand;
use crate::testing::conformance::rig::{Probe, Rig, Verdict};
use crate::testing::rule::Rule;

pub(super) fn before_demand(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::NONE), UNFINISHED);
    cancel(rig)
}

/// Time has not been left to pass, so a timed operator is caught holding values.
pub(super) fn midstream(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::max(5)), UNFINISHED);
    rig.send_values();
    cancel(rig)
}

pub(super) fn twice(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(ONE), UNFINISHED);
    rig.send_values();
    rig.probe.cancel();
    cancel(rig)
}

pub(super) fn in_subscription(rig: &mut Rig<'_>) -> Verdict {
    rig.subscribe(Probe::new(Demand::UNLIMITED).on_subscription(Probe::cancel), UNFINISHED);
    rig.follow_plan();
    Rule::CANCEL_STOPS.require(rig.values() == 0, "a value followed the cancel")
}

pub(super) fn in_receive(rig: &mut Rig<'_>) -> Verdict {
    let probe = Probe::new(Demand::UNLIMITED).returning(ONE);
    rig.subscribe_with(probe, UNFINISHED, |probe| {
        probe.cancel();
        probe.request(ONE);
    });
    rig.follow_plan();
    Rule::CANCEL_STOPS.require(rig.values() <= 1, "a value followed the cancel")
}

pub(super) fn in_completion(rig: &mut Rig<'_>) -> Verdict {
    let probe = Probe::new(Demand::UNLIMITED).on_completion(|probe| {
        probe.request(ONE);
        probe.cancel();
    });
    rig.subscribe(probe, FINISHING);
    rig.follow_plan();
    Ok(())
}

fn cancel(rig: &Rig<'_>) -> Verdict {
    let before = (rig.values(), rig.end());
    rig.probe.cancel();
    rig.require_stopped(Rule::CANCEL_STOPS)?;
    Rule::CANCEL_STOPS.require(before == (rig.values(), rig.end()), "a signal followed the cancel")
}
