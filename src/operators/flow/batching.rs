//! The core of the operators that gather values into batches, with no timer.

use std::convert::identity;
use std::marker::PhantomData;

use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::operators::step::{Step, StepPull};
use crate::protocol::watch::Tally;
use crate::protocol::{InPlace, Pull};
use crate::publishers::relay::Chain;
use crate::publishers::{Ready, synchronous};
use crate::{Completion, Demand, Publisher, Subscriber};

pub(super) trait Batcher<T>: Send + 'static {
    /// Returns a batch if `value` completes one.
    fn add(&mut self, value: T) -> Option<Vec<T>>;

    /// How many values are in no batch that has been sent.
    fn unsent(&self) -> usize;

    /// The open batch.
    fn take_rest(&mut self) -> Vec<T>;

    /// How many values it is sure to need for `batches`, which is not none.
    fn needs(&self, batches: Demand) -> Demand;
}

fn last_batch<T>(batcher: &mut impl Batcher<T>) -> Option<Vec<T>> {
    (batcher.unsent() > 0).then(|| batcher.take_rest())
}

struct Adding<B, Y>(B, Y);

impl<T, E, B: Batcher<T>, Y: Tally> Step<T, E> for Adding<B, Y> {
    type Output = Vec<T>;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<Vec<T>> {
        let batch = self.0.add(value);
        self.1.note_held(|_| self.0.unsent());
        batch
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

#[inline]
pub(super) fn pull<P: Publisher>(
    upstream: P,
    batcher: impl Batcher<P::Output>,
    tally: impl Tally,
) -> impl Pull<Output = Vec<P::Output>, Failure = P::Failure> {
    let batches =
        StepPull { source: pull_of!(tally, upstream), step: Adding(batcher, tally.share()) };
    tally.count(Chain::new(
        batches,
        |StepPull { source, step: Adding(mut batcher, tally) }, end| {
            drop(source);
            let rest = last_batch(&mut batcher).filter(|_| matches!(end, Completion::Finished));
            drop(batcher);
            rest.inspect(|_| tally.note_held(|_| 0)).map(|rest| Ready(Some(Ok(rest)))).ok_or(end)
        },
    ))
}

pub(super) fn subscribe<P, S>(upstream: P, batcher: impl Batcher<P::Output>, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input = Vec<P::Output>, Failure = P::Failure>,
{
    if_const!(
        P::IN_PLACE.suits(InPlace::ALWAYS),
        with_tally!(subscriber: S, |tally| {
            synchronous::subscribe(pull(upstream, batcher, tally), subscriber)
        }),
        machine::launch(subscriber, |cx| Batching {
            upstream: cx.subscribe(upstream, Demand::NONE, identity),
            batcher,
            signals: PhantomData,
        })
    );
}

struct Batching<T, E, B> {
    upstream: Input,
    batcher: B,
    signals: PhantomData<fn(T, E)>,
}

impl<T: Send + 'static, E: Send + 'static, B: Batcher<T>> Machine for Batching<T, E, B> {
    type Output = Vec<T>;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(_) => self.pass(event, |batch| cx.send(batch)),
            Signal::End(End::Finished) => {
                last_batch(&mut self.batcher).into_iter().for_each(|rest| cx.send(rest));
                cx.end(End::Finished);
            }
            Signal::End(end) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let batches = cx.demand();
        if !batches.is_none() {
            cx.request_up_to(self.upstream, self.batcher.needs(batches));
        }
    }

    const HOLDS_IN_PASSING: bool = true;

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Vec<T>)) {
        if let Signal::Value(value) = event {
            self.batcher.add(value).map(send);
        }
    }

    fn held(&self) -> usize {
        self.batcher.unsent()
    }
}
