use crate::protocol::watch::{Site, Tally};
use crate::protocol::{End, FINITE, InPlace, Pull, Split};
use crate::publishers::relay::{self, Next, Sequel};
use crate::publishers::{concat, synchronous};
use crate::{BoxPublisher, Publisher, Subscriber};

/// The publisher of [`append`](super::CombineExt::append) and
/// [`prepend`](super::CombineExt::prepend).
#[doc(alias = "Concatenate")]
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Append<P, Q> {
    first: P,
    second: Q,
    site: Site,
}

impl<P, Q> Append<P, Q> {
    pub(super) fn new(first: P, second: Q, site: Site) -> Self {
        Self { first, second, site }
    }
}

impl<P, Q> Publisher for Append<P, Q>
where
    P: Publisher,
    Q: Publisher<Output = P::Output, Failure = P::Failure>,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(first: P, second: Q);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        if_const!(
            Self::IN_PLACE.suits(InPlace::ALWAYS),
            with_tally!(subscriber: S, |tally| {
                synchronous::subscribe(Self::into_pull(self, tally), subscriber)
            }),
            {
                let stack = vec![BoxPublisher::new(self.second), BoxPublisher::new(self.first)];
                concat(Leaves { stack }).subscribe(subscriber);
            }
        );
    }

    inherit_in_place!(ALWAYS; first: P, second: Q);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        relay::pull_with(this.first, OnFinish(this.second), tally)
    }

    fn split(this: Self) -> Split<P::Output, P::Failure> {
        Split::Pair(BoxPublisher::new(this.first), BoxPublisher::new(this.second))
    }
}

struct OnFinish<Q>(Q);

impl<Q: Publisher> Sequel<Q::Output, Q::Failure> for OnFinish<Q> {
    type Publisher = Q;

    const IS_MADE_BEFOREHAND: bool = true;

    #[inline]
    fn follow(self, end: End<Q::Failure>, _has_sent: bool) -> Next<Q> {
        if let End::Finished = end { Ok(self.0) } else { relay::end_without(self, end) }
    }
}

/// Walks a tree of appends from left to right, through erasure too, so that its depth takes heap
/// and not stack (rule 8).
struct Leaves<T: 'static, E: 'static> {
    stack: Vec<BoxPublisher<T, E>>,
}

impl<T: Send, E: Send> Iterator for Leaves<T, E> {
    type Item = BoxPublisher<T, E>;

    fn next(&mut self) -> Option<BoxPublisher<T, E>> {
        loop {
            match BoxPublisher::split(self.stack.pop()?) {
                Split::Whole(leaf) => return Some(leaf),
                Split::Pair(first, second) => self.stack.extend([second, first]),
            }
        }
    }

    /// They are all in memory.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.stack.len(), Some(FINITE))
    }
}
