//! The general path of `combine_latest`.

use crate::machine::{Context, End, Input, Machine, Role, Signal};
use crate::primitives::fairness::TURN;
use crate::publishers::join::members::{Heard, Members};
use crate::{Demand, Pacing, Publisher};

pub(super) struct Combining<M: Members> {
    latest: M::Slots,
    sides: Vec<Side>,
    /// How many members have yet to send a value.
    lacking: usize,
    /// How many have yet to finish.
    open: usize,
    /// Whether `latest` is a row that has not been sent.
    is_due: bool,
    /// The members that wait, and owe nothing.
    resting: Vec<Input>,
    /// The demand at which they were last woken.
    woken_at: Demand,
    /// The rows of members that are read in place. Stale if they are not.
    rows: Input,
}

pub(super) enum Event<V, R, E> {
    Member(Heard<V, E>),
    Row(Signal<R, E>),
}

impl<V, R, E> From<Heard<V, E>> for Event<V, R, E> {
    #[inline]
    fn from(heard: Heard<V, E>) -> Self {
        Self::Member(heard)
    }
}

struct Side {
    input: Input,
    /// How many values it sent before there was a row.
    early: usize,
}

/// A member that waits is asked for one value at a time, so that none is overwritten unsent.
fn quota(pacing: Pacing, demand: Demand) -> Demand {
    if pacing == Pacing::Waits && !demand.is_unlimited() {
        demand.min(Demand::ONE)
    } else {
        Demand::UNLIMITED
    }
}

impl<M: Members<Value: Clone>> Combining<M> {
    pub(super) fn new(mut latest: M::Slots) -> Self {
        let len = latest.as_mut().len();
        Self {
            latest,
            sides: Vec::new(),
            lacking: len,
            open: len,
            is_due: false,
            resting: Vec::new(),
            woken_at: Demand::NONE,
            rows: Input::default(),
        }
    }

    pub(super) fn relay(
        &mut self,
        rows: impl Publisher<Output = M::Row, Failure = M::Failure>,
        cx: &mut impl Context<Self>,
    ) {
        self.rows = cx.subscribe(rows, Demand::NONE, Event::Row);
    }

    pub(super) fn subscribe(&mut self, members: M, cx: &mut impl Context<Self>) {
        let demand = cx.demand();
        self.woken_at = demand;
        for (input, pacing) in members.subscribe(Role::Latest, cx, |pacing| quota(pacing, demand)) {
            self.sides.push(Side { input, early: 0 });
            if quota(pacing, demand).is_none() {
                self.resting.push(input);
            }
        }
    }

    #[inline(always)]
    fn store(&mut self, index: usize, value: M::Value, cx: &mut impl Context<Self>) {
        self.lacking -= usize::from(self.latest.as_mut()[index].replace(value).is_none());
        self.is_due = self.lacking == 0;
        let side = &mut self.sides[index];
        if !cx.outstanding(side.input).is_none() {
            return;
        }
        // Until there is a row, a member runs as far as the demand and no further: it may be
        // endless, and the next has yet to be heard.
        side.early += usize::from(!self.is_due);
        let demand = cx.demand();
        let lead =
            if cx.internals().would_take_all() { demand.max(Demand::max(TURN)) } else { demand };
        if !self.is_due && Demand::max(side.early) < lead {
            cx.request(side.input, quota(Pacing::Waits, demand));
        } else {
            self.resting.push(side.input);
        }
    }

    /// The row is built only when it can be sent, so that an unwanted value costs constant time.
    #[inline]
    fn flush(&mut self, cx: &mut impl Context<Self>) {
        if self.is_due && !cx.demand().is_none() {
            self.is_due = false;
            cx.send(self.row());
        }
    }

    #[inline]
    fn row(&mut self) -> M::Row {
        let latest = self.latest.as_mut();
        M::row(latest.len(), |index| latest[index].clone().expect("none is lacking"))
    }
}

impl<M: Members<Value: Clone>> Machine for Combining<M> {
    type Output = M::Row;
    type Failure = M::Failure;
    type Event = Event<M::Value, M::Row, M::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        let event = match event {
            Event::Member(event) => event,
            Event::Row(Signal::Value(row)) => return cx.send(row),
            Event::Row(Signal::End(end)) => return cx.end(end),
        };
        // A request from another thread may have come since the last event.
        self.flush(cx);
        match event {
            Heard(index, Signal::Value(value)) => self.store(index, value, cx),
            Heard(index, Signal::End(End::Finished)) if self.latest.as_mut()[index].is_some() => {
                self.open -= 1;
            }
            Heard(_, Signal::End(end)) if self.lacking > 0 => cx.end(end),
            Heard(_, Signal::End(end)) => cx.wind_down(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if self.sides.is_empty() {
            cx.pass_demand(self.rows);
        }
        self.flush(cx);
        if self.is_due {
            return;
        }
        if self.open == 0 {
            return cx.end(End::Finished);
        }
        let demand = cx.demand();
        if !demand.is_none() && (self.lacking == 0 || demand > self.woken_at) {
            self.woken_at = demand;
            for input in self.resting.drain(..) {
                cx.request(input, quota(Pacing::Waits, demand));
            }
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        self.lacking == 0 && !self.is_due
    }

    #[inline(always)]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Member(Heard(index, Signal::Value(value))) = event {
            self.latest.as_mut()[index] = Some(value);
            send(self.row());
        }
    }

    fn held(&self) -> usize {
        if self.lacking == 0 {
            self.is_due.into()
        } else {
            self.sides.len().saturating_sub(self.lacking)
        }
    }
}
