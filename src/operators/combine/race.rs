use crate::protocol::watch::Site;
use crate::publishers::join::race::Racing;
use crate::{Publisher, Subscriber, machine};

/// The publisher of [`race`](super::CombineExt::race).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Race<A, B> {
    pub(super) first: A,
    pub(super) second: B,
    pub(super) site: Site,
}

impl<A, B> Publisher for Race<A, B>
where
    A: Publisher,
    B: Publisher<Output = A::Output, Failure = A::Failure>,
{
    type Output = A::Output;
    type Failure = A::Failure;

    located!();
    inherit_pacing!(first: A, second: B);

    fn subscribe<S: Subscriber<Input = A::Output, Failure = A::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            let mut racing = Racing::new();
            racing.enter(self.first, cx);
            racing.enter(self.second, cx);
            racing
        });
    }
}
