//! What a random subscriber does.

use penstock::prelude::*;
use penstock::testing::TestSubscriber;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::model::{Failure, Value};

type Recorder = TestSubscriber<Value, Failure>;

#[derive(Clone, Debug)]
pub struct Script {
    initial: Demand,
    returned: Demand,
    /// One for each value, taken inside `receive`.
    reactions: Vec<Action>,
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    action: Action,
    /// Whether scheduled work runs before the next step.
    pub settles: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Request(Demand),
    Cancel,
}

impl Action {
    fn take(self, subscriber: &Recorder) {
        match self {
            Self::Request(demand) => subscriber.request(demand),
            Self::Cancel => subscriber.cancel(),
        }
    }
}

impl Step {
    pub fn take(self, subscriber: &Recorder) {
        self.action.take(subscriber);
    }
}

impl Script {
    pub fn subscribe_to(&self, publisher: AnyPublisher<Value, Failure>) -> Recorder {
        let mut reactions = self.reactions.clone().into_iter();
        TestSubscriber::new(self.initial)
            .returning(self.returned)
            .on_value(move |this, _| reactions.next().into_iter().for_each(|next| next.take(this)))
            .subscribe_to(publisher)
    }

    /// The last of them asks for everything.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        let last = Step { action: Action::Request(Demand::UNLIMITED), settles: true };
        self.steps.iter().copied().chain([last])
    }

    pub fn cancels(&self) -> bool {
        self.reactions.contains(&Action::Cancel)
            || self.steps.iter().any(|step| step.action == Action::Cancel)
    }
}

fn demand() -> impl Strategy<Value = Demand> {
    prop_oneof![
        4 => Just(Demand::NONE),
        10 => (1..4_usize).prop_map(Demand::max),
        1 => Just(Demand::max(usize::MAX - 1)),
        2 => Just(Demand::UNLIMITED),
    ]
}

fn action() -> impl Strategy<Value = Action> {
    prop_oneof![12 => demand().prop_map(Action::Request), 1 => Just(Action::Cancel)]
}

pub fn any_script() -> impl Strategy<Value = Script> {
    let returned = prop_oneof![4 => Just(Demand::NONE), 1 => demand()];
    let step = (action(), any::<bool>()).prop_map(|(action, settles)| Step { action, settles });
    (demand(), returned, vec(action(), 0..3), vec(step, 0..7)).prop_map(
        |(initial, returned, reactions, steps)| Script { initial, returned, reactions, steps },
    )
}
