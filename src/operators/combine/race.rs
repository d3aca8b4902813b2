use std::marker::PhantomData;

use crate::machine::{self, Context, Input, Machine, Signal};
use crate::{Demand, Publisher, Subscriber};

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
            let first = cx.subscribe(self.first, Demand::NONE, |signal| (0, signal));
            let second = cx.subscribe(self.second, Demand::NONE, |signal| (1, signal));
            Racing { runners: [first, second], signals: PhantomData }
        });
    }
}

struct Racing<T, E> {
    /// The loser goes stale, and the stage ignores it from then on.
    runners: [Input; 2],
    signals: PhantomData<fn(T, E)>,
}

impl<T: Send + 'static, E: Send + 'static> Machine for Racing<T, E> {
    type Output = T;
    type Failure = E;
    type Event = (usize, Signal<T, E>);

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            (winner, Signal::Value(value)) => {
                cx.cancel(self.runners[1 - winner]);
                cx.send(value);
            }
            (_, Signal::End(end)) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let demand = cx.demand();
        for runner in self.runners {
            cx.request_up_to(runner, demand);
        }
    }
}
