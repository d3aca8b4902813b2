//! A diagnosis changes no history, and its books balance at every step.

use penstock::diagnosis::{Node, Snapshot, State};
use penstock::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::pipeline::Rig;
use crate::script::any_script;
use crate::{config, strategy};

/// These send every value that they take, so whatever else became of one is a mistake.
const PASSING: &str = "append prepend concat catch retry retry_with repeat finally buffer limit_rate \
    receive_on subscribe_on delay timeout_with handle_events merge par_map pace delay_failure";

/// The sources that wait lose nothing, so a loss needs a failure.
fn check(snapshot: &Snapshot, values: usize) -> TestCaseResult {
    let has_failed = |node: Node| {
        matches!(node.state(), State::Failed | State::Abandoned) || node.subscriptions() > 1
    };
    prop_assert!(snapshot.dropped() == 0 || snapshot.nodes().any(has_failed), "{snapshot}");
    check_books(snapshot, values)
}

pub fn check_books(snapshot: &Snapshot, values: usize) -> TestCaseResult {
    prop_assert_eq!(snapshot.subscribers().map(Node::delivered).sum::<usize>(), values);
    for node in snapshot.nodes().skip(1) {
        if node.received() == 0 {
            continue;
        }
        let kept_back = node.held() + node.dropped() + node.discarded() + node.thinned();
        let passed_on = if node.combined() > 0 { node.combined() } else { node.delivered() };
        let name = node.name();
        prop_assert_eq!(node.received(), kept_back + passed_on, "{} in\n{}", name, snapshot);

        if PASSING.split_whitespace().any(|passing| passing == name) {
            prop_assert_eq!(node.thinned() + node.combined(), 0, "{} in\n{}", name, snapshot);
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(config(3_000))]

    #[test]
    fn a_diagnosis_changes_nothing_and_its_books_balance(
        pipeline in strategy::pipeline(),
        script in any_script(),
    ) {
        let rigs = [Rig::bare(), Rig::bare()];
        let (diagnosed, diagnosis) = rigs[1].build(&pipeline).diagnose();
        let plain = script.subscribe_to(rigs[0].build(&pipeline));
        let watched = script.subscribe_to(diagnosed.erase());

        for step in script.steps() {
            step.take(&plain);
            step.take(&watched);
            if step.settles {
                rigs.iter().for_each(|rig| rig.clock.run());
            }
            prop_assert_eq!(watched.history(), plain.history());
            check(&diagnosis.snapshot(), watched.values().len())?;
        }

        let snapshot = diagnosis.snapshot();
        prop_assert_eq!(snapshot.stall(), None);
        prop_assert!(snapshot.nodes().all(|node| node.state() != State::Live), "{snapshot}");
        prop_assert!(watched.is_released());
    }
}
