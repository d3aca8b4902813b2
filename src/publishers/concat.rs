use std::convert::identity;

use crate::primitives::stage::{self, Context, Downstream, Input, Machine};
use crate::protocol::{End, Signal};
use crate::{Pacing, Publisher, Subscriber};

/// Runs publishers one after another. With none, it finishes.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::concat;
///
/// let rows = concat((1..=3).map(|n| (0..n).publisher()));
/// assert_eq!(rows.all_values().wait(), Ok(vec![0, 0, 1, 0, 1, 2]));
/// ```
///
/// # Demand
///
/// A member is taken from `members` only once the one before it has finished, and is asked for the
/// demand that one left. Nothing is held. Any number of members runs in constant stack.
#[doc(alias = "Concatenate", alias = "chain")]
pub fn concat<I>(members: I) -> Concat<I::IntoIter>
where
    I: IntoIterator<Item: Publisher>,
{
    Concat { members: members.into_iter() }
}

/// The publisher of [`concat()`].
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Concat<I> {
    members: I,
}

impl<P: Publisher, I: Iterator<Item = P> + Send + 'static> Publisher for Concat<I> {
    type Output = P::Output;
    type Failure = P::Failure;

    const PACING: Pacing = P::PACING;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        stage::launch(subscriber, |_| Chain { members: self.members, current: None });
    }
}

struct Chain<I> {
    members: I,
    current: Option<Input>,
}

impl<P: Publisher, I: Iterator<Item = P> + Send + 'static> Machine for Chain<I> {
    type Output = P::Output;
    type Failure = P::Failure;
    type Event = Signal<P::Output, P::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {
            Signal::Value(value) => cx.send(value),
            Signal::End(End::Finished) => self.current = None,
            Signal::End(end) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        let demand = cx.demand();
        match self.current {
            Some(member) => cx.request_up_to(member, demand),
            None => match self.members.next() {
                Some(member) => self.current = Some(cx.subscribe(member, demand, identity)),
                None => cx.end(End::Finished),
            },
        }
    }
}
