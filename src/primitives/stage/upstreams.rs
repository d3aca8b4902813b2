//! A stage's subscriptions, kept outside its turn so that a cancel can always reach them (rule 6).

use std::mem;

use slab::Slab;

use super::Input;
use crate::primitives::link::{Line, greet};
use crate::primitives::unwind::shielded;
use crate::sync::Mutex;
use crate::{AnySubscription, Cancellable, Demand, Subscription};

#[derive(Default)]
pub(super) struct Upstreams(Mutex<Table>);

#[derive(Default)]
struct Table {
    lines: Slab<(u64, Line)>,
    opened: u64,
    closed: bool,
}

impl Table {
    fn line(&mut self, input: Input) -> Option<&mut Line> {
        let (serial, line) = self.lines.get_mut(input.index())?;
        (*serial == input.serial).then_some(line)
    }
}

impl Upstreams {
    /// Makes a line that will ask for `demand`. After `cancel_all`, it is closed from the start.
    pub(super) fn open(&self, demand: Demand) -> Input {
        let mut table = self.0.lock();
        table.opened += 1;
        let serial = table.opened;
        let line = if table.closed { Line::Closed } else { Line::Waiting(demand) };
        Input::new(table.lines.insert((serial, line)), serial)
    }

    pub(super) fn contains(&self, input: Input) -> bool {
        self.0.lock().line(input).is_some()
    }

    pub(super) fn is_waiting(&self, input: Input) -> bool {
        matches!(self.0.lock().line(input), Some(Line::Waiting(_)))
    }

    pub(super) fn attach(&self, input: Input, subscription: &AnySubscription) {
        let waiting = self.0.lock().line(input).and_then(|line| line.attach(subscription));
        greet(subscription, waiting);
    }

    /// Keeps `demand` if the subscription has not arrived, or returns it to be asked.
    pub(super) fn route(&self, input: Input, demand: Demand) -> Option<AnySubscription> {
        self.0.lock().line(input)?.request(demand)
    }

    pub(super) fn remove(&self, input: Input) -> Option<AnySubscription> {
        let mut table = self.0.lock();
        table.line(input)?;
        table.lines.remove(input.index()).1.close()
    }

    pub(super) fn cancel_by_serial(&self, wanted: u64) {
        let mut table = self.0.lock();
        let found = table.lines.iter_mut().find(|(_, (serial, _))| *serial == wanted);
        let subscription = found.and_then(|(_, (_, line))| line.close());
        drop(table);
        if let Some(subscription) = subscription {
            subscription.cancel();
        }
    }

    pub(super) fn cancel_all(&self) {
        let lines = {
            let mut table = self.0.lock();
            table.closed = true;
            mem::take(&mut table.lines)
        };
        // One upstream's panicking destructor must not keep the cancel from the others.
        shielded(|shield| {
            for subscription in lines.into_iter().filter_map(|(_, (_, mut line))| line.close()) {
                shield.attempt(move || subscription.cancel());
            }
        });
    }

    /// Whether there are inputs, all of them need the calling thread, and then `is_idle`.
    ///
    /// Signals only move downstream, so asking in that order cannot miss one in flight.
    pub(super) fn all_need_current_thread(&self, is_idle: impl FnOnce() -> bool) -> bool {
        let (opened, subscriptions): (u64, Vec<Option<AnySubscription>>) = {
            let table = self.0.lock();
            (table.opened, table.lines.iter().map(|(_, (_, line))| line.subscription()).collect())
        };
        let is_stuck = |subscription: &Option<AnySubscription>| {
            subscription.as_ref().is_some_and(Subscription::needs_current_thread)
        };
        !subscriptions.is_empty()
            && subscriptions.iter().all(is_stuck)
            && is_idle()
            && self.0.lock().opened == opened
    }
}
