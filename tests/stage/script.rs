//! One machine type whose behaviour is a closure, so that the stage is compiled once.

use std::time::Duration;

use penstock::Pacing;
use penstock::machine::{self, Context, End, Input, Machine, Signal};
use penstock::prelude::*;
use penstock::schedulers::RunLoopScheduler;

use crate::Flow;

/// Inputs are numbered in the order that they were opened.
pub enum Event {
    Start,
    Value(usize, u32),
    Ended(usize, End<&'static str>),
    Advance,
}

/// The part of `Context` that scripts use, with inputs by number.
pub trait Controls {
    fn demand(&mut self) -> Demand;
    fn send(&mut self, value: u32);
    fn end(&mut self, end: End<&'static str>);
    fn wind_down(&mut self, end: End<&'static str>);
    fn is_winding_down(&self) -> bool;
    fn subscribe(&mut self, flow: Flow, demand: Demand);
    fn set_distant_timer(&mut self, scheduler: &RunLoopScheduler);
    fn request(&mut self, input: usize, demand: Demand);
    fn request_up_to(&mut self, input: usize, demand: Demand);
    fn prefetch(&mut self, input: usize, size: usize);
    fn cancel(&mut self, input: usize);
}

struct Cx<'a, C>(&'a mut C, &'a mut Vec<Input>);

impl<C: Context<Scripted>> Controls for Cx<'_, C> {
    fn demand(&mut self) -> Demand {
        self.0.demand()
    }

    fn send(&mut self, value: u32) {
        self.0.send(value);
    }

    fn end(&mut self, end: End<&'static str>) {
        self.0.end(end);
    }

    fn wind_down(&mut self, end: End<&'static str>) {
        self.0.wind_down(end);
    }

    fn is_winding_down(&self) -> bool {
        self.0.is_winding_down()
    }

    fn subscribe(&mut self, flow: Flow, demand: Demand) {
        let index = self.1.len();
        self.1.push(self.0.subscribe(flow, demand, move |signal| match signal {
            Signal::Value(value) => Event::Value(index, value),
            Signal::End(end) => Event::Ended(index, end),
        }));
    }

    fn set_distant_timer(&mut self, scheduler: &RunLoopScheduler) {
        let event = Event::Ended(self.1.len(), End::Finished);
        self.1.push(self.0.schedule(scheduler, Duration::from_secs(3600), event));
    }

    fn request(&mut self, input: usize, demand: Demand) {
        self.0.request(self.1[input], demand);
    }

    fn request_up_to(&mut self, input: usize, demand: Demand) {
        self.0.request_up_to(self.1[input], demand);
    }

    fn prefetch(&mut self, input: usize, size: usize) {
        self.0.prefetch(self.1[input], Demand::max(size), self.0.held());
    }

    fn cancel(&mut self, input: usize) {
        self.0.cancel(self.1[input]);
    }
}

type Script = Box<dyn FnMut(Event, &mut dyn Controls) + Send>;

struct Scripted {
    script: Script,
    inputs: Vec<Input>,
}

impl Machine for Scripted {
    type Output = u32;
    type Failure = &'static str;
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &mut impl Context<Self>) {
        (self.script)(event, &mut Cx(cx, &mut self.inputs));
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        self.handle(Event::Advance, cx);
    }
}

fn launch(inputs: Vec<(Flow, Demand)>, script: Script) -> Flow {
    let publisher = machine::publisher(Pacing::Waits, |cx| {
        let mut machine = Scripted { script, inputs: Vec::new() };
        for (flow, demand) in inputs {
            Cx(cx, &mut machine.inputs).subscribe(flow, demand);
        }
        machine.handle(Event::Start, cx);
        machine
    });
    publisher.boxed()
}

/// Subscribes to `inputs`, and leaves the rest to `script`.
pub fn scripted(
    inputs: Vec<(Flow, Demand)>,
    script: impl FnMut(Event, &mut dyn Controls) + Send + 'static,
) -> Flow {
    launch(inputs, Box::new(script))
}

/// Runs `members` at once, and keeps each owing `window` values.
pub fn gather(window: Demand, members: Vec<Flow>) -> Flow {
    let mut open = members.len();
    let inputs = members.into_iter().map(|member| (member, window)).collect();
    scripted(inputs, move |event, cx| match event {
        Event::Value(input, value) => {
            cx.send(value);
            cx.request_up_to(input, window);
        }
        Event::Ended(_, End::Finished) if open > 1 => open -= 1,
        Event::Ended(_, End::Finished) => cx.end(End::Finished),
        Event::Ended(_, end) => cx.wind_down(end),
        _ => {}
    })
}

/// Runs `members` one after another.
pub fn chain(members: impl IntoIterator<Item = Flow>) -> Flow {
    let mut members = Vec::from_iter(members).into_iter();
    scripted(vec![], move |event, cx| match event {
        Event::Value(_, value) => cx.send(value),
        Event::Start | Event::Ended(..) => match members.next() {
            Some(next) => cx.subscribe(next, Demand::UNLIMITED),
            None => cx.end(End::Finished),
        },
        Event::Advance => {}
    })
}

/// Keeps a window of 100 values filled.
pub fn ahead(upstream: Flow) -> Flow {
    scripted(vec![(upstream, Demand::NONE)], |event, cx| match event {
        Event::Value(_, value) => cx.send(value),
        Event::Ended(_, end) => cx.end(end),
        _ => cx.prefetch(0, 100),
    })
}

#[test]
fn a_context_shows_how_many_values_it_holds() {
    let holding = machine::publisher(Pacing::Waits, |cx| {
        cx.send(7);
        assert_eq!(format!("{cx:?}"), "StageContext { held: 1, .. }");
        Scripted { script: Box::new(|_, _| {}), inputs: Vec::new() }
    });
    let reader = crate::Reader::attach(holding.boxed(), Demand::NONE);
    reader.request(Demand::max(1));
    assert_eq!(reader.values(), [7]);
}
