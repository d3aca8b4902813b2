use std::{iter, mem};

use crate::protocol::watch::{Site, Tally};
use crate::protocol::{End, FINITE, Pull};
use crate::publishers::relay::{self, Continuation, Legs, Route};
use crate::{Completion, Publisher, Subscriber};

/// The publisher of [`retry`](super::RetryExt::retry).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Retry<P> {
    upstream: P,
    retries: usize,
    site: Site,
}

impl<P> Retry<P> {
    #[track_caller]
    pub(super) fn new(upstream: P, retries: usize) -> Self {
        Self { upstream, retries, site: site!("retry", Queues) }
    }
}

impl<P: Publisher + Clone> Retry<P> {
    fn attempt(mut self, next: impl Continuation<P::Output, P::Failure, Self>) {
        if self.retries == 0 {
            return next.run_last(self.upstream);
        }
        self.retries -= 1;
        next.run(self.upstream.clone(), self);
    }
}

impl<P: Publisher + Clone> Publisher for Retry<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        relay::launch(subscriber, |next| self.attempt(next));
    }

    inherit_in_place!(TO_THE_END; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let attempts = iter::repeat_n(this.upstream, this.retries.saturating_add(1));
        let legs = tally.share();
        let (mut attempts, mut is_first) = (attempts.map(move |it| pull_of!(legs, it)), true);
        tally.count(Legs::new(move |end| match end {
            Completion::Finished if !mem::take(&mut is_first) => Err(end),
            _ if attempts.len() == 0 => Err(end),
            _ => {
                // First, or a panic in its destructor would leak the attempt.
                drop(end);
                attempts.next().ok_or(Completion::Finished)
            }
        }))
    }
}

impl<P: Publisher + Clone> Route<P::Output, P::Failure> for Retry<P> {
    type Failure = P::Failure;

    fn hand_over(self, end: End<P::Failure>, next: impl Continuation<P::Output, P::Failure, Self>) {
        match end {
            End::Failure(_) => self.attempt(next),
            end => next.end(end),
        }
    }

    fn is_endless(&self) -> bool {
        self.retries > FINITE
    }
}
