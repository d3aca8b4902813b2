use std::{mem, time::Duration};

use penstock::machine::{self, Context, End, Input, Machine, Signal};
use penstock::{Pacing, prelude::*};

struct Batcher<P: Publisher, C>(Vec<P::Output>, Input, Duration, C);

impl<P: Publisher, C: Scheduler> Machine for Batcher<P, C> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;
    type Event = Option<Signal<P::Output, P::Failure>>; // `None` is the timer.

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        let Self(batch, timer, quiet, clock) = self;
        if matches!(event, None | Some(Signal::End(End::Finished))) && !batch.is_empty() {
            cx.send(mem::take(batch));
        }
        match event {
            Some(Signal::Value(value)) => {
                batch.push(value);
                cx.cancel(*timer);
                *timer = cx.schedule(clock, *quiet, None);
            }
            Some(Signal::End(end)) => cx.end(end),
            None => {}
        }
    }
}

pub fn batch_until_quiet<P: Publisher, C: Scheduler>(
    upstream: P,
    quiet: Duration,
    clock: C,
) -> impl Publisher<Output = Vec<P::Output>, Failure = P::Failure> {
    machine::publisher(Pacing::Unknown, move |cx| {
        cx.subscribe(upstream, Demand::UNLIMITED, Some);
        Batcher::<P, C>(Vec::new(), Input::default(), quiet, clock)
    })
}
