//! A stage's subscriptions, kept outside its turn so that a cancel can always reach them (rule 6).
//!
//! Opening an input takes no lock: it enters the table when there is first something to note, which
//! is most often its subscription. Serials only grow, so a place can tell an input that has yet to
//! enter from one that has left. Any look at an input enters it, and so does its end or its cancel.

use std::mem;

use smallvec::SmallVec;

use super::Input;
use crate::primitives::link::Line;
use crate::primitives::unwind::shielded;
use crate::protocol::RequestTiming;
use crate::sync::{AtomicBool, AtomicUsize, Mutex, Ordering};
use crate::{AnySubscription, Cancellable, Demand, Subscription};

#[derive(Default)]
pub(super) struct Upstreams {
    table: Mutex<Table>,
    /// How many inputs have been opened, wrapping. Written only during a turn.
    opened: AtomicUsize,
    /// Whether one may have been cancelled before its subscription came. It publishes nothing.
    has_dismissed: AtomicBool,
}

#[derive(Default)]
struct Table {
    places: SmallVec<[Place; 2]>,
    /// How many inputs have entered, wrapping.
    entered: usize,
    is_closed: bool,
    /// Whether the stage says that it waits, though an input does not.
    hides_losses: bool,
}

#[derive(Default)]
struct Place {
    /// That of the last input to enter.
    serial: u64,
    /// Absent once it has left.
    line: Option<Line>,
}

impl Table {
    /// The place of `input`, unless it is stale.
    #[inline(always)]
    fn place(&mut self, input: Input) -> Option<&mut Option<Line>> {
        if self.places.len() <= input.index {
            self.make_room(input.index)?;
        }
        let place = &mut self.places[input.index];
        if place.serial < input.serial {
            *place = Place { serial: input.serial, line: Some(Line::Waiting(Demand::NONE)) };
            self.entered = self.entered.wrapping_add(1);
        }
        (place.serial == input.serial).then_some(&mut place.line)
    }

    #[inline(never)]
    fn make_room(&mut self, index: usize) -> Option<()> {
        (!self.is_closed).then(|| self.places.resize_with(index + 1, Place::default))
    }

    #[inline(always)]
    fn line(&mut self, input: Input) -> Option<&mut Line> {
        self.place(input)?.as_mut()
    }
}

impl Upstreams {
    /// Called during the turn that opened `input`.
    #[inline]
    pub(super) fn note_opened(&self, input: Input) {
        self.opened.store(input.serial as usize, Ordering::Relaxed);
    }

    pub(super) fn contains(&self, input: Input) -> bool {
        self.table.lock().line(input).is_some()
    }

    /// Whether `input` is still wanted, mostly without the lock. Once it has been attached, only its
    /// subscription hears of a cancel, and this may stay true.
    #[inline]
    pub(super) fn awaits(&self, input: Input) -> bool {
        !self.has_dismissed.load(Ordering::Relaxed) || self.contains(input)
    }

    /// Keeps `subscription` and returns what `route` kept for it, or cancels it if it is not wanted.
    #[inline]
    pub(super) fn attach(&self, input: Input, subscription: AnySubscription) -> Option<Demand> {
        let mut table = self.table.lock();
        if let Some(line) = table.line(input)
            && let Line::Waiting(kept) = *line
        {
            *line = Line::Live(subscription);
            return Some(kept);
        }
        drop(table);
        subscription.cancel();
        None
    }

    /// Keeps `demand` if the subscription has not arrived, or returns it to be asked.
    pub(super) fn route(&self, input: Input, demand: Demand) -> Option<AnySubscription> {
        self.table.lock().line(input)?.request(demand)
    }

    /// Lets go of an input that has ended.
    #[inline]
    pub(super) fn release(&self, input: Input) {
        let line = self.table.lock().place(input).and_then(Option::take);
        drop(line);
    }

    /// Cancels the subscription of `input`, now or when it comes.
    pub(super) fn cancel(&self, input: Input) {
        let line = self.table.lock().place(input).and_then(Option::take);
        match line {
            Some(Line::Live(subscription)) => subscription.cancel(),
            Some(_) => self.has_dismissed.store(true, Ordering::Relaxed),
            None => {}
        }
    }

    pub(super) fn cancel_all(&self) {
        self.has_dismissed.store(true, Ordering::Relaxed);
        let places = {
            let mut table = self.table.lock();
            table.is_closed = true;
            mem::take(&mut table.places)
        };
        // One upstream's panicking destructor must not keep the cancel from the others.
        shielded(|shield| {
            for subscription in places.into_iter().filter_map(|place| place.line?.close()) {
                shield.attempt(move || subscription.cancel());
            }
        });
    }

    pub(super) fn note_hidden_losses(&self) {
        self.table.lock().hides_losses = true;
    }

    /// Whether values are lost without demand, here or further up, and the pacing does not say so.
    pub(super) fn lose_values(&self) -> bool {
        let table = self.table.lock();
        let lines = table.places.iter().filter_map(|place| place.line.as_ref());
        let subscriptions: SmallVec<[_; 2]> = lines.filter_map(Line::subscription).collect();
        let hides_losses = table.hides_losses;
        drop(table);
        hides_losses || subscriptions.iter().any(|it| it.request_timing() == RequestTiming::Early)
    }

    /// Whether there are inputs, all of them need the calling thread, and then `is_idle`.
    ///
    /// Signals only move downstream, so asking in that order cannot miss one in flight.
    pub(super) fn all_need_current_thread(&self, is_idle: impl FnOnce() -> bool) -> bool {
        let (entered, subscriptions): (usize, Vec<Option<AnySubscription>>) = {
            let table = self.table.lock();
            let lines = table.places.iter().filter_map(|place| place.line.as_ref());
            (table.entered, lines.map(Line::subscription).collect())
        };
        let is_stuck = |subscription: &Option<AnySubscription>| {
            subscription.as_ref().is_some_and(Subscription::needs_current_thread)
        };
        !subscriptions.is_empty()
            && subscriptions.iter().all(is_stuck)
            && is_idle()
            && self.opened.load(Ordering::Relaxed) == entered
    }
}
