use super::full_slots;
use crate::collections::Queue;
use crate::collections::table::{Key, Table};
use crate::machine::{self, Context, End, Input, Machine, Role, Signal};
use crate::protocol::watch::Site;
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`expand`](super::FlattenExt::expand).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Expand<P, F> {
    upstream: P,
    max_publishers: Demand,
    children: F,
    site: Site,
}

debug_fields!(Expand<P, F> { upstream: P, max_publishers: Demand });

impl<P, F> Expand<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, max_publishers: Demand, children: F) -> Self {
        Self { upstream, max_publishers, children, site: site!("expand", Combines) }
    }
}

impl<P, F, Q> Publisher for Expand<P, F>
where
    P: Publisher<Output: Clone>,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Output = P::Output, Failure = P::Failure>,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, max_publishers, children, site } = self;
        machine::launch_as(site, subscriber, |cx| Expanding::<Q, F> {
            children,
            max_publishers,
            outer_waits: upstream.pacing() == Pacing::Waits,
            outer: Some(cx.subscribe_as(Role::PacedOuter, upstream, Demand::NONE, Event::Outer)),
            inners: Table::new(),
            undelivered: Queue::new(),
            unexpanded: Queue::new(),
            is_unlimited: false,
        });
    }
}

/// A value is expanded only after it has been delivered, so demand bounds the whole walk.
struct Expanding<Q: Publisher, F> {
    children: F,
    max_publishers: Demand,
    outer_waits: bool,
    /// Absent once it has finished.
    outer: Option<Input>,
    /// Those that are running.
    inners: Table<Input>,
    /// Values that wait for demand, each with the inner that sent it, if one did.
    undelivered: Queue<(Option<Input>, Q::Output)>,
    /// Values that wait for a slot.
    unexpanded: Queue<Q::Output>,
    /// Whether the inners have been asked for everything.
    is_unlimited: bool,
}

enum Event<T, E> {
    Outer(Signal<T, E>),
    Inner(Key, Signal<T, E>),
}

impl<Q, F> Expanding<Q, F>
where
    Q: Publisher<Output: Clone>,
    F: FnMut(Q::Output) -> Q + Send + 'static,
{
    fn flush(&mut self, cx: &mut impl Context<Self>) {
        while !cx.demand().is_none()
            && !cx.is_over()
            && let Some((sender, value)) = self.undelivered.pop_front()
        {
            self.unexpanded.push_back(value.clone());
            cx.send(value);
            if let Some(inner) = sender {
                cx.request_up_to(inner, Demand::ONE);
            }
        }
    }

    /// An undelivered value takes up a slot, or inners that finish at once would pile them up.
    fn has_free_slot(&self) -> bool {
        Demand::max(self.inners.len() + self.undelivered.len()) < self.max_publishers
    }

    fn open(&mut self, value: Q::Output, cx: &mut impl Context<Self>) {
        let inner = (self.children)(value);
        let demand = if self.is_unlimited { Demand::UNLIMITED } else { Demand::ONE };
        let key = self.inners.next_key();
        let wrap = move |signal| Event::Inner(key, signal);
        self.inners.insert(cx.internals().subscribe_as(Role::Peer, inner, demand, wrap));
    }

    /// How many roots the outer should owe, when the subscriber's demand is `demand`.
    fn outer_demand(&self, demand: Demand) -> Demand {
        if !self.outer_waits {
            demand
        } else if self.has_free_slot() {
            demand.min(Demand::ONE)
        } else {
            Demand::NONE
        }
    }

    fn is_idle(&self) -> bool {
        self.inners.is_empty() && self.undelivered.is_empty() && self.unexpanded.is_empty()
    }
}

impl<Q, F> Machine for Expanding<Q, F>
where
    Q: Publisher<Output: Clone>,
    F: FnMut(Q::Output) -> Q + Send + 'static,
{
    type Output = Q::Output;
    type Failure = Q::Failure;
    type Event = Event<Q::Output, Q::Failure>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Outer(Signal::Value(root)) => self.undelivered.push_back((None, root)),
            Event::Outer(Signal::End(End::Finished)) => self.outer = None,
            Event::Inner(key, Signal::Value(child)) => {
                self.undelivered.push_back((Some(*self.inners.at(key)), child));
            }
            Event::Inner(key, Signal::End(End::Finished)) => _ = self.inners.remove(key),
            Event::Outer(Signal::End(end)) | Event::Inner(_, Signal::End(end)) => {
                self.flush(cx);
                cx.wind_down(end);
                self.outer.take().into_iter().for_each(|outer| cx.cancel(outer));
            }
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        self.flush(cx);
        let demand = cx.demand();
        if !self.is_unlimited && demand.is_unlimited() {
            self.is_unlimited = true;
            self.inners.iter().for_each(|(_, &inner)| cx.request(inner, demand));
        }
        if cx.is_winding_down() {
            self.unexpanded.clear();
        }
        while self.has_free_slot()
            && !cx.is_over()
            && let Some(value) = self.unexpanded.pop_front()
        {
            self.open(value, cx);
        }
        match self.outer {
            Some(outer) => cx.request_up_to(outer, self.outer_demand(demand)),
            None if self.is_idle() => cx.end(End::Finished),
            None => {}
        }
    }

    fn held(&self) -> usize {
        self.undelivered.len()
    }

    fn full_slots(&self) -> Option<usize> {
        let may_have_more = self.outer.is_some() || !self.unexpanded.is_empty();
        full_slots(self.inners.len(), self.max_publishers, may_have_more)
    }
}
