use std::marker::PhantomData;

use penstock::Either::{self, Left, Right};
use penstock::machine::{self, Context, End, Input, Machine, Signal};
use penstock::prelude::*;

struct Flattening<P, F> {
    outer: Option<Input>,
    inners: Vec<(usize, Input)>,
    opened: usize,
    max: Demand,
    transform: F,
    signals: PhantomData<P>,
}

impl<P, F, Q> Machine for Flattening<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = Q::Output;
    type Failure = P::Failure;
    type Event = Either<Signal<P::Output, P::Failure>, (usize, Signal<Q::Output, P::Failure>)>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Left(Signal::Value(value)) => {
                let (inner, number) = ((self.transform)(value), self.opened);
                let input = cx.subscribe(inner, Demand::NONE, move |it| Right((number, it)));
                self.inners.push((number, input));
                self.opened += 1;
            }
            Right((_, Signal::Value(value))) => cx.send(value),
            Left(Signal::End(End::Finished)) => self.outer = None,
            Right((number, Signal::End(End::Finished))) => self.inners.retain(|it| it.0 != number),
            Left(Signal::End(end)) | Right((_, Signal::End(end))) => {
                cx.wind_down(end);
                cx.cancel(self.outer.take().unwrap_or_default());
            }
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        self.inners.iter().for_each(|&(_, inner)| cx.pass_demand(inner));
        match self.outer {
            Some(outer) => cx.prefetch(outer, self.max, self.inners.len() + cx.held()),
            None if self.inners.is_empty() => cx.end(End::Finished),
            None => {}
        }
    }
}

pub fn flat_map<P: Publisher, Q: Publisher<Failure = P::Failure>>(
    upstream: P,
    max: Demand,
    transform: impl FnMut(P::Output) -> Q + Send + 'static,
) -> impl Publisher<Output = Q::Output, Failure = P::Failure> {
    machine::publisher(upstream.pacing(), move |cx| Flattening::<P, _> {
        outer: Some(cx.subscribe(upstream, Demand::NONE, Left)),
        inners: Vec::new(),
        opened: 0,
        max,
        transform,
        signals: PhantomData,
    })
}
