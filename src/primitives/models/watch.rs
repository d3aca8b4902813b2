use std::sync::Arc;

use super::support::{exhaustive, model, race};
use crate::operators::FlowExt;
use crate::protocol::Pull;
use crate::protocol::watch::{Junction, Loss, Site, Watch};
use crate::publishers::Record;
use crate::testing::TestSubscriber;
use crate::{Completion, Demand};

fn root() -> Watch {
    Watch::new::<0>(site!("root", Shares)).0
}

fn input(parent: &Watch, site: Site) -> Watch {
    let [input] = parent.add_input(site);
    input
}

#[test]
fn members_that_come_at_once_share_one_junction() {
    exhaustive(|| {
        let (root, junction) = (root(), Arc::new(Junction::default()));
        let [first, second] = [(); 2].map(|()| input(&root, site!("member", Shares)));
        let other = junction.clone();
        race(|| junction.admit(&first), move || other.admit(&second));
        assert_eq!(
            Vec::from_iter(root.survey().inputs.iter().map(|it| it.is_repeat)),
            [false, true]
        );
    });
}

#[test]
fn inputs_and_losses_from_two_threads_all_count() {
    exhaustive(|| {
        let root = root();
        let other = root.clone();
        let add = |root: &Watch| {
            input(root, site!("input", Source)).note_dropped(1, Loss::Overflow);
            root.note_dropped(1, Loss::Overflow);
        };
        race(|| add(&root), move || add(&other));
        assert_eq!(root.survey().all_dropped(), 4);
    });
}

#[test]
fn an_input_that_is_being_folded_is_counted_once() {
    exhaustive(|| {
        let root = root();
        let ended = input(&root, site!("ended", Source));
        ended.note_dropped(1, Loss::Overflow);
        drop(ended.probe(TestSubscriber::<()>::new(Demand::NONE).subscriber()));
        let other = root.clone();
        let add = move || drop(input(&other, site!("next", Source)));
        race(|| assert_eq!(root.survey().all_dropped(), 1), add);
        assert_eq!(root.survey().all_dropped(), 1);
    });
}

#[test]
fn a_node_that_the_next_pull_takes_over_shows_no_loss() {
    model(|| {
        let root = root();
        let failing = Record::new(vec![1], Completion::Failure(())).limit_rate(1);
        let run = || assert!(root.pull(failing.clone()).read(|_| true).is_some());
        run();
        let other = root.clone();
        race(run, move || assert_eq!(other.survey().all_dropped(), 0));
        assert_eq!(root.survey().inputs[0].subscriptions, 2);
    });
}
