use std::sync::Arc;

use super::support::{exhaustive, race};
use crate::primitives::watch::{Junction, Loss, Watch};

#[test]
fn members_that_come_at_once_share_one_junction() {
    exhaustive(|| {
        let (root, junction) = (Watch::new(site!("root", Shares)), Arc::new(Junction::default()));
        let [first, second] = [(); 2].map(|()| root.add_input(site!("member", Shares)));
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
        let root = Watch::new(site!("root", Shares));
        let other = root.clone();
        let add = |root: &Watch| {
            root.add_input(site!("input", Source)).note_dropped(1, Loss::Overflow);
            root.note_dropped(1, Loss::Overflow);
        };
        race(|| add(&root), move || add(&other));
        assert_eq!(root.survey().all_dropped(), 4);
    });
}
