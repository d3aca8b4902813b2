//! Windows of a fixed number of values. Those of `collect_count` just happen not to overlap.

use std::convert::identity;
use std::marker::PhantomData;
use std::mem;

use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::operators::step::{Step, StepPull};
use crate::primitives::watch::{Loss, Site, Watch};
use crate::protocol::{InPlace, Pull};
use crate::publishers::relay::Chain;
use crate::publishers::{Ready, synchronous};
use crate::{Completion, Demand, Publisher, Subscriber};

/// The publisher of [`collect_count`](super::FlowExt::collect_count).
#[doc(alias = "CollectByCount")]
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct CollectCount<P> {
    pub(super) upstream: P,
    pub(super) count: usize,
    pub(super) site: Site,
    /// Its node, from just before it is subscribed to or read in place.
    pub(super) watch: Option<Watch>,
}

impl<P: Publisher> Publisher for CollectCount<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = Window::new(self.count, self.count, |_, _| {});
        subscribe(self.upstream, window, self.watch, subscriber);
    }

    inherit_in_place!(@unlisted Always; upstream: P);

    fn outline_inputs(this: &mut Self, own: &Watch) {
        own.note_stride(this.count);
        own.outline(&mut this.upstream);
        this.watch = Some(own.clone());
    }

    #[inline]
    fn into_pull(this: Self) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        pull(this.upstream, Window::new(this.count, this.count, |_, _| {}), this.watch)
    }
}

/// The publisher of [`sliding`](super::FlowExt::sliding).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Sliding<P> {
    pub(super) upstream: P,
    pub(super) size: usize,
    pub(super) step: usize,
    pub(super) site: Site,
    /// Its node, from just before it is subscribed to or read in place.
    pub(super) watch: Option<Watch>,
}

impl<P: Publisher<Output: Clone>> Publisher for Sliding<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = Window::new(self.size, self.step, Vec::extend_from_slice);
        subscribe(self.upstream, window, self.watch, subscriber);
    }

    inherit_in_place!(@unlisted Always; upstream: P);

    fn outline_inputs(this: &mut Self, own: &Watch) {
        own.note_stride(this.step);
        own.outline(&mut this.upstream);
        this.watch = Some(own.clone());
    }

    #[inline]
    fn into_pull(this: Self) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        pull(this.upstream, Window::new(this.size, this.step, Vec::extend_from_slice), this.watch)
    }
}

/// Copies what two windows share into the later one. Only overlapping windows need `Clone`.
type Carry<T> = fn(&mut Vec<T>, &[T]);

struct Window<T> {
    size: usize,
    step: usize,
    carry: Carry<T>,
    values: Vec<T>,
    /// How many of `values` were in an earlier window.
    carried: usize,
    /// How many values to drop before the window starts.
    gap: usize,
}

impl<T> Window<T> {
    fn new(size: usize, step: usize, carry: Carry<T>) -> Self {
        Self { size, step, carry, values: Vec::new(), carried: 0, gap: 0 }
    }

    /// Returns the window if `value` fills it.
    #[inline(always)]
    fn add(&mut self, value: T) -> Option<Vec<T>> {
        if self.gap > 0 {
            self.gap -= 1;
            return None;
        }
        self.values.push(value);
        if self.values.len() == self.size { Some(self.slide()) } else { None }
    }

    /// Takes the full window, and starts the next.
    #[inline(never)]
    fn slide(&mut self) -> Vec<T> {
        let (full, mut next) = (mem::take(&mut self.values), Vec::with_capacity(self.size));
        if self.step < self.size {
            (self.carry)(&mut next, &full[self.step..]);
        }
        (self.carried, self.gap) = (next.len(), self.step.saturating_sub(self.size));
        self.values = next;
        full
    }

    /// The open window, if it has a value that was in no earlier one.
    fn take_rest(&mut self) -> Option<Vec<T>> {
        (self.unsent() > 0).then(|| mem::take(&mut self.values))
    }

    /// How many values have been in no window that was sent.
    fn unsent(&self) -> usize {
        self.values.len().saturating_sub(self.carried)
    }
}

impl<T, E> Step<T, E> for Window<T> {
    type Output = Vec<T>;
    type Failure = E;

    #[inline(always)]
    fn value(&mut self, value: T) -> Option<Vec<T>> {
        self.add(value)
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

#[inline]
fn pull<P: Publisher>(
    upstream: P,
    window: Window<P::Output>,
    watch: Option<Watch>,
) -> impl Pull<Output = Vec<P::Output>, Failure = P::Failure> {
    let windows = StepPull { source: P::into_pull(upstream), step: window };
    Chain::new(windows, |StepPull { source, step: mut window }, end, _| {
        drop(source);
        if let (Some(watch), Completion::Failure(_)) = (watch, &end) {
            watch.note_dropped(window.unsent(), Loss::Failure);
        }
        let rest = window.take_rest().filter(|_| matches!(end, Completion::Finished));
        drop(window);
        rest.map(|rest| Ready(Some(Ok(rest)))).ok_or(end)
    })
}

fn subscribe<P, S>(upstream: P, window: Window<P::Output>, watch: Option<Watch>, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input = Vec<P::Output>, Failure = P::Failure>,
{
    if const { matches!(P::IN_PLACE, InPlace::Always) } {
        return synchronous::subscribe(pull(upstream, window, watch), subscriber);
    }
    machine::launch(subscriber, |cx| Windowing {
        upstream: cx.subscribe(upstream, Demand::NONE, identity),
        window,
        failure: PhantomData,
    });
}

struct Windowing<T, E> {
    upstream: Input,
    window: Window<T>,
    failure: PhantomData<fn(E)>,
}

impl<T: Send + 'static, E: Send + 'static> Machine for Windowing<T, E> {
    type Output = Vec<T>;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(_) => self.pass(event, |full| cx.send(full)),
            Signal::End(End::Finished) => {
                self.window.take_rest().into_iter().for_each(|rest| cx.send(rest));
                cx.end(End::Finished);
            }
            Signal::End(end) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let (windows, Window { size, step, values, gap, .. }) = (cx.demand(), &self.window);
        if !windows.is_none() {
            let for_the_next = Demand::max(*gap) + (size - values.len());
            cx.request_up_to(self.upstream, for_the_next + (windows - 1) * *step);
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Vec<T>)) {
        if let Signal::Value(value) = event {
            self.window.add(value).map(send);
        }
    }

    fn held(&self) -> usize {
        self.window.unsent()
    }
}
