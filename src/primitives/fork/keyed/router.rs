//! The subscriber that fills the lanes of a keyed fork.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use super::Branch;
use super::intake::Intake;
use super::outlet::{Outlet, Part};
use crate::primitives::DropEach;
use crate::primitives::unwind::{postponing, shielded};
use crate::protocol::End;
use crate::{AnySubscription, Completion, Demand, Subscriber};

/// Its fields are dropped in this order, so the user's code goes before the lanes end (rule 16).
pub(super) struct Router<K, F, W, T, U, E>
where
    T: Send + 'static,
    U: Send + 'static,
    E: Clone + Send + 'static,
{
    key: F,
    /// The index of each key's branch.
    indices: DropEach<HashMap<K, usize>>,
    wrap: W,
    lanes: Lanes<T, U, E>,
}

/// Ends every lane as it is dropped.
struct Lanes<T: Send + 'static, U: Send + 'static, E: Clone + Send + 'static> {
    intake: Arc<Intake>,
    trunk: Arc<Outlet<U, E>>,
    branches: Vec<Arc<Outlet<T, E>>>,
    end: Option<End<E>>,
}

impl<K, F, W, T: Send, U: Send, E: Clone + Send> Router<K, F, W, T, U, E> {
    pub(super) fn new(key: F, wrap: W, intake: Arc<Intake>, trunk: Arc<Outlet<U, E>>) -> Self {
        let lanes = Lanes { intake, trunk, branches: Vec::new(), end: None };
        Self { key, indices: DropEach::default(), wrap, lanes }
    }
}

impl<K, F, W, T: Send, U: Send, E: Clone + Send> Subscriber for Router<K, F, W, T, U, E>
where
    K: Hash + Eq + Clone + Send + 'static,
    F: FnMut(&T) -> K + Send + 'static,
    W: Fn(K, Branch<T, E>) -> U + Send + 'static,
{
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.lanes.intake.link.attach(&subscription);
    }

    fn receive(&mut self, value: T) -> Demand {
        let Lanes { intake, trunk, branches, .. } = &mut self.lanes;
        let key = (self.key)(&value);
        if let Some(&index) = self.indices.get(&key) {
            branches[index].push(value);
            postponing(|| branches[index].deliver_or_relieve());
        } else if trunk.is_open() {
            self.indices.insert(key.clone(), branches.len());
            let outlet = Outlet::open(intake.clone(), Part::Branch);
            outlet.push(value);
            branches.push(outlet.clone());
            trunk.push((self.wrap)(key, Branch::new(outlet)));
            postponing(|| trunk.deliver_or_relieve());
        }
        intake.reply()
    }

    fn receive_completion(self, completion: Completion<E>) {
        let Self { key, indices, wrap, mut lanes } = self;
        drop((key, indices, wrap));
        lanes.end = Some(completion.into());
    }
}

impl<T: Send, U: Send, E: Clone + Send> Drop for Lanes<T, U, E> {
    fn drop(&mut self) {
        let end = self.end.take().unwrap_or(End::Abandoned);
        postponing(|| {
            shielded(|shield| {
                shield.attempt(|| self.intake.link.release());
                for branch in self.branches.iter().filter(|branch| branch.is_open()) {
                    // If the failure cannot be cloned, the lane that goes without must still end.
                    let copy = shield.attempt(|| end.clone()).unwrap_or(End::Abandoned);
                    shield.attempt(|| branch.end(copy));
                }
                shield.attempt(|| self.trunk.end(end));
                self.branches.iter().for_each(|branch| _ = branch.deliver(shield));
                self.trunk.deliver(shield);
            });
        });
    }
}
