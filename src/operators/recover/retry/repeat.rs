use std::{iter, mem};

use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::publishers::concat;
use crate::{Publisher, Subscriber};

/// The publisher of [`repeat`](super::RetryExt::repeat).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Repeat<P> {
    upstream: P,
    times: usize,
    site: Site,
}

impl<P> Repeat<P> {
    #[track_caller]
    pub(super) fn new(upstream: P, times: usize) -> Self {
        Self { upstream, times, site: site!("repeat", Queues) }
    }
}

impl<P: Publisher + Clone> Publisher for Repeat<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        concat(iter::repeat_n(self.upstream, self.times)).subscribe(subscriber);
    }

    inherit_in_place!(TO_THE_END; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        Publisher::into_pull(concat(iter::repeat_n(this.upstream, this.times)), tally)
    }
}

/// The publisher of [`repeat_while`](super::RetryExt::repeat_while).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct RepeatWhile<P, F> {
    upstream: P,
    again: F,
    site: Site,
}

debug_fields!(RepeatWhile<P, F> { upstream: P });

impl<P, F> RepeatWhile<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, again: F) -> Self {
        Self { upstream, again, site: site!("repeat_while", Queues) }
    }
}

impl<P: Publisher + Clone, F: FnMut() -> bool + Send + 'static> Publisher for RepeatWhile<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        concat(runs(self.upstream, self.again)).subscribe(subscriber);
    }

    inherit_in_place!(TO_THE_END; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        Publisher::into_pull(concat(runs(this.upstream, this.again)), tally)
    }
}

/// `concat` takes a member only once the one before has finished, so that is when `again` is asked.
fn runs<P: Clone>(upstream: P, mut again: impl FnMut() -> bool) -> impl Iterator<Item = P> {
    let mut is_first = true;
    iter::from_fn(move || (mem::take(&mut is_first) || again()).then(|| upstream.clone()))
}
