//! The scenarios. Each ends with the rig's own checks of order, demand, cancel and release.

mod cancel;
mod demand;
mod faults;

use super::rig::{Rig, Scenario, Verdict};
use super::upstream::Plan;
use crate::Demand;
use crate::protocol::End;
use crate::testing::rule::Rule;

const fn scenario(name: &'static str, rule: Rule, run: fn(&mut Rig<'_>) -> Verdict) -> Scenario {
    Scenario { name, rule, run }
}

/// The first sets the baseline that the others are held against.
#[rustfmt::skip]
pub(super) const SCENARIOS: &[Scenario] = &[
    scenario("unlimited demand", Rule::DEMAND_KEPT, demand::unlimited),
    scenario("no demand", Rule::WITHIN_DEMAND, demand::none),
    scenario("a request for nothing", Rule::WITHIN_DEMAND, demand::request_none),
    scenario("demand that runs out", Rule::WITHIN_DEMAND, demand::runs_out),
    scenario("one at a time, by return value", Rule::DEMAND_KEPT, demand::returned),
    scenario("one at a time, by request inside receive", Rule::REENTRANT, demand::reentrant),
    scenario("one at a time, by late requests", Rule::DEMAND_KEPT, demand::late),
    scenario("requests that add up", Rule::DEMAND_KEPT, demand::adds_up),
    scenario("overflowing demand", Rule::DEMAND_SATURATES, demand::overflowing),
    scenario("a long run of requests inside receive", Rule::CONSTANT_STACK, demand::long_run),
    scenario("cancel before any demand", Rule::CANCEL_STOPS, cancel::before_demand),
    scenario("cancel in mid-stream", Rule::CANCEL_STOPS, cancel::midstream),
    scenario("cancel twice", Rule::CANCEL_IDEMPOTENT, cancel::twice),
    scenario("cancel inside receive_subscription", Rule::CANCEL_STOPS, cancel::in_subscription),
    scenario("cancel inside receive", Rule::CANCEL_STOPS, cancel::in_receive),
    scenario("calls inside receive_completion", Rule::INERT_AFTER_END, cancel::in_completion),
    scenario("an empty upstream", Rule::FINISH_ARRIVES, faults::empty),
    scenario("the upstream fails at once", Rule::FAILURE_NEEDS_NO_DEMAND, faults::early_failure),
    scenario("the upstream fails after values", Rule::FAILURE_ARRIVES, faults::late_failure),
    scenario("a failure behind values that nobody asked for", Rule::FAILURE_NEEDS_NO_DEMAND, faults::failure_without_demand),
    scenario("a failure after demand has run out", Rule::FAILURE_NEEDS_NO_DEMAND, faults::failure_after_demand),
    scenario("the upstream is abandoned at once", Rule::LOST_WORK, faults::early_abandonment),
    scenario("the upstream is abandoned after values", Rule::LOST_WORK, faults::late_abandonment),
    scenario("the upstream sends more than was asked", Rule::WITHIN_DEMAND, faults::excess),
    scenario("a panic in receive_subscription", Rule::PANIC_CONTAINED, faults::subscription_panics),
    scenario("a panic in receive", Rule::PANIC_CONTAINED, faults::receive_panics),
    scenario("a panic in receive_completion", Rule::PANIC_CONTAINED, faults::completion_panics),
];

const ONE: Demand = Demand::max(1);

const FINISHING: Plan = Plan { values: 8, end: Some(End::Finished) };
const UNFINISHED: Plan = Plan { values: 3, end: None };
