use crate::operators::{CombineExt, FilterExt};
use crate::protocol::watch::{Site, Tally, Unlisted};
use crate::protocol::{End, Pull};
use crate::publishers::relay::{self, Continuation, Route};
use crate::{Publisher, Subscriber};

/// The publisher of [`then`](super::RecoverExt::then).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Then<P, Q> {
    first: P,
    next: Q,
    site: Site,
}

impl<P, Q> Then<P, Q> {
    #[track_caller]
    pub(super) fn new(first: P, next: Q) -> Self {
        Self { first, next, site: site!("then", Thins) }
    }
}

impl<P: Publisher, Q: Publisher<Failure = P::Failure>> Publisher for Then<P, Q> {
    type Output = Q::Output;
    type Failure = P::Failure;

    located!();

    // Withheld demand never reaches `first`.
    inherit_pacing!(next: Q);

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        relay::launch(subscriber, |next| next.drain(self.first, OnFinish(self.next)));
    }

    inherit_in_place!(TO_THE_END; first: P, next: Q);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        Publisher::into_pull(Unlisted(this.first.compact_map(|_| None)).append(this.next), tally)
    }
}

struct OnFinish<Q>(Q);

impl<Q: Publisher> Route<Q::Output, Q::Failure> for OnFinish<Q> {
    type Failure = Q::Failure;

    fn hand_over(self, end: End<Q::Failure>, next: impl Continuation<Q::Output, Q::Failure, Self>) {
        match end {
            End::Finished => next.run_last(self.0),
            end => next.end(end),
        }
    }
}
