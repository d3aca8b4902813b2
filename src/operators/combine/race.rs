use crate::publishers::join::race::Racing;
use crate::{Publisher, Subscriber, machine};

/// The publisher of [`race`](super::CombineExt::race).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Race<A, B> {
    pub(super) first: A,
    pub(super) second: B,
}

impl<A, B> Publisher for Race<A, B>
where
    A: Publisher,
    B: Publisher<Output = A::Output, Failure = A::Failure>,
{
    type Output = A::Output;
    type Failure = A::Failure;

    inherit_pacing!(first: A, second: B);

    fn subscribe<S: Subscriber<Input = A::Output, Failure = A::Failure>>(self, subscriber: S) {
        machine::launch(subscriber, |cx| {
            let mut racing = Racing::new();
            racing.enter(self.first, cx);
            racing.enter(self.second, cx);
            racing
        });
    }
}
