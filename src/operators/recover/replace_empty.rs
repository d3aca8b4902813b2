use crate::operators::TransformExt;
use crate::protocol::End;
use crate::publishers::Just;
use crate::publishers::relay::{self, Baton, Route};
use crate::{Publisher, Subscriber};

/// The publisher of [`replace_empty`](super::RecoverExt::replace_empty).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ReplaceEmpty<P, T> {
    upstream: P,
    substitute: T,
}

impl<P, T> ReplaceEmpty<P, T> {
    pub(super) fn new(upstream: P, substitute: T) -> Self {
        Self { upstream, substitute }
    }
}

impl<P: Publisher<Output = T>, T: Send + 'static> Publisher for ReplaceEmpty<P, T> {
    type Output = T;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = T, Failure = P::Failure>>(self, subscriber: S) {
        relay::launch(subscriber, |baton| baton.run(self.upstream, Substitute(self.substitute)));
    }
}

struct Substitute<T>(T);

impl<T: Send + 'static, E: Send + 'static> Route<T, E> for Substitute<T> {
    type Failure = E;

    fn hand_over(self, end: End<E>, baton: impl Baton<T, E, Self>) {
        match end {
            End::Finished if !baton.has_relayed() => {
                baton.run_last(Just::new(self.0).set_failure_type())
            }
            end => baton.end(end),
        }
    }
}
