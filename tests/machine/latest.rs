use penstock::Either::{self, Left, Right};
use penstock::machine::{self, Context, End, Input, Machine, Signal};
use penstock::prelude::*;

struct Pairing<P, Q: Publisher>(Input, Option<Q::Output>, std::marker::PhantomData<P>);

impl<P: Publisher, Q: Publisher<Output: Clone, Failure = P::Failure>> Machine for Pairing<P, Q> {
    type Output = (P::Output, Q::Output);
    type Failure = P::Failure;
    type Event = Either<Signal<P::Output, P::Failure>, Signal<Q::Output, P::Failure>>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match (event, &mut self.1) {
            (Left(Signal::Value(value)), Some(latest)) => cx.send((value, latest.clone())),
            (Right(Signal::Value(value)), latest) => *latest = Some(value),
            (Left(Signal::Value(_)) | Right(Signal::End(End::Finished)), _) => {}
            (Left(Signal::End(end)), _) => cx.end(end),
            (Right(Signal::End(end)), _) => cx.wind_down(end),
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        cx.pass_demand(self.0);
    }
}

pub fn with_latest<P: Publisher, Q: Publisher<Output: Clone, Failure = P::Failure>>(
    upstream: P,
    other: Q,
) -> impl Publisher<Output = (P::Output, Q::Output), Failure = P::Failure> {
    machine::publisher(upstream.pacing(), move |cx| {
        cx.subscribe(other, Demand::UNLIMITED, Right);
        Pairing::<P, Q>(cx.subscribe(upstream, Demand::NONE, Left), None, Default::default())
    })
}
