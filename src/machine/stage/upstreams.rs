//! A stage's subscriptions, kept outside its turn so that a cancel can always reach them (rule 6).
//!
//! Opening an input takes no lock: it enters the table when there is first something to note, which
//! is most often its subscription. Serials only grow, so a place can tell an input that has yet to
//! enter from one that has left. Any look at an input enters it, and so does its end or its cancel.
//! The inputs of a burst, whose keys are never used again, enter at once and leave no place behind.

use std::collections::BTreeMap;
use std::mem;

use smallvec::SmallVec;

use super::Input;
use crate::collections::table::DENSE;
use crate::primitives::hints::{self, SharedIntent};
use crate::primitives::link::LinkState;
use crate::protocol::{Intent, RequestTiming, Scope};
use crate::sync::{AtomicBool, AtomicUsize, Ordering, SpinGuard, SpinLock};
use crate::{AnySubscription, Cancellable, Demand, Hint, Subscription};

#[derive(Default)]
pub(super) struct Upstreams {
    table: SpinLock<Table>,
    /// How many inputs have been opened, wrapping. Written only during a turn.
    opened: AtomicUsize,
    /// Whether one may have been cancelled before its subscription came. It publishes nothing.
    has_dismissed: AtomicBool,
    /// The serial of the input that was cancelled last, if it fits. It publishes nothing.
    last_cancelled: AtomicUsize,
    /// What every input is told. Written only during a turn, before the table is looked at.
    intent: SharedIntent,
    /// Set once they have all been cancelled and released, which comes before the stage's own
    /// release (rule 16). Whoever sets it has the turn, or nudges afterwards.
    are_released: AtomicBool,
}

#[derive(Default)]
struct Table {
    places: SmallVec<[Place; 2]>,
    /// By serial.
    overflow: BTreeMap<u64, Option<LinkState>>,
    /// The serials of those that have to be told of a cap when their subscription comes.
    capped: Vec<(u64, Intent)>,
    /// The serial of the input that is cancelled last, or zero.
    outer: u64,
    /// How many inputs have entered, wrapping.
    entered: usize,
    is_closed: bool,
    /// Whether an input that cannot wait is kept within a window, whatever the stage's pacing says.
    has_lossy_window: bool,
}

#[derive(Default)]
struct Place {
    /// That of the last input to enter.
    serial: u64,
    /// Absent once it has left.
    line: Option<LinkState>,
}

const WAITING: Option<LinkState> = Some(LinkState::Waiting(Demand::NONE));

impl Table {
    /// The place of `input`, unless it is stale.
    #[inline]
    fn place(&mut self, input: Input) -> Option<&mut Option<LinkState>> {
        let Some(index) = input.key.dense_index() else { return self.place_beyond(input) };
        if self.places.len() <= index {
            self.make_room(index)?;
        }
        let place = &mut self.places[index];
        if place.serial < input.serial {
            *place = Place { serial: input.serial, line: WAITING };
            self.entered = self.entered.wrapping_add(1);
        }
        (place.serial == input.serial).then_some(&mut place.line)
    }

    #[cold]
    fn place_beyond(&mut self, input: Input) -> Option<&mut Option<LinkState>> {
        self.overflow.get_mut(&input.serial)
    }

    #[inline(never)]
    fn make_room(&mut self, index: usize) -> Option<()> {
        (!self.is_closed).then(|| self.places.resize_with(index + 1, Place::default))
    }

    #[inline]
    fn line(&mut self, input: Input) -> Option<&mut LinkState> {
        self.place(input)?.as_mut()
    }

    #[inline]
    fn remove(&mut self, input: Input) -> Option<LinkState> {
        match input.key.dense_index() {
            Some(_) => self.place(input)?.take(),
            None => self.remove_beyond(input),
        }
    }

    #[cold]
    fn remove_beyond(&mut self, input: Input) -> Option<LinkState> {
        self.overflow.remove(&input.serial)?
    }

    fn lines(&self) -> impl Iterator<Item = &LinkState> {
        self.places.iter().map(|place| &place.line).chain(self.overflow.values()).flatten()
    }

    fn take_subscriptions(&mut self) -> Vec<AnySubscription> {
        let dense = self.places.iter_mut().map(|place| (place.serial, place.line.take()));
        let (mut subscriptions, mut outer) = (Vec::new(), None);
        for (serial, line) in dense.chain(mem::take(&mut self.overflow)) {
            match line {
                Some(LinkState::Live(subscription)) if serial == self.outer => {
                    outer = Some(subscription)
                }
                Some(LinkState::Live(subscription)) => subscriptions.push(subscription),
                _ => {}
            }
        }
        subscriptions.extend(outer);
        subscriptions
    }

    fn subscriptions(&self) -> Vec<AnySubscription> {
        self.lines().filter_map(LinkState::subscription).collect()
    }
}

impl Upstreams {
    /// Called during the turn that opened `input`.
    #[inline]
    pub(super) fn note_opened(&self, input: Input) {
        self.opened.store(input.serial as usize, Ordering::Relaxed);
        if input.key.dense_index().is_none() {
            self.enter_beyond(input);
        }
    }

    #[cold]
    fn enter_beyond(&self, input: Input) {
        let mut table = self.table.lock();
        if !table.is_closed {
            table.overflow.insert(input.serial, WAITING);
            table.entered = table.entered.wrapping_add(1);
        }
    }

    /// Has `input` cancelled after all the others, which may be using what it holds (rule 16).
    pub(super) fn note_outer(&self, input: Input) {
        self.table.lock().outer = input.serial;
    }

    #[inline]
    pub(super) fn note_released(&self) {
        self.are_released.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub(super) fn are_released(&self) -> bool {
        self.are_released.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn were_ever_opened(&self) -> bool {
        self.opened.load(Ordering::Relaxed) != 0
    }

    /// An input most often asks as it is dropped by its own cancel, which takes no lock to answer.
    #[inline]
    pub(super) fn contains(&self, input: Input) -> bool {
        self.last_cancelled.load(Ordering::Relaxed) as u64 != input.serial
            && self.table.lock().line(input).is_some()
    }

    /// Whether `input` is still wanted, mostly without the lock. Once it has been attached, only its
    /// subscription hears of a cancel, and this may stay true.
    #[inline]
    pub(super) fn awaits(&self, input: Input) -> bool {
        !self.has_dismissed.load(Ordering::Relaxed) || self.contains(input)
    }

    /// Tells `subscription` the hints that are due and keeps it, or cancels it if it is not wanted.
    /// Returns what `route` kept for it.
    #[inline]
    pub(super) fn attach(
        &self,
        input: Input,
        subscription: AnySubscription,
        scope: Option<Scope>,
    ) -> Option<Demand> {
        // Before the lock, which spares it a clone unless something has changed by then.
        let intent = self.intent.get();
        subscription.hint(Hint { intent: intent.reads_on().then_some(intent), scope });
        let mut table = self.table.lock();
        let may_have_missed = !table.capped.is_empty() || self.intent.get() != intent;
        if let Some(line) = table.line(input)
            && let LinkState::Waiting(kept) = *line
        {
            *line = LinkState::Live(subscription);
            if may_have_missed {
                self.catch_up(table, input);
            }
            return Some(kept);
        }
        drop(table);
        subscription.cancel();
        None
    }

    #[cold]
    fn catch_up(&self, mut table: SpinGuard<'_, Table>, input: Input) {
        let cap = table.capped.extract_if(.., |(serial, _)| *serial == input.serial).last();
        let subscription = table.line(input).and_then(|line| line.subscription());
        let intent = cap.map_or_else(|| self.intent.get(), |(_, cap)| cap);
        drop(table);
        subscription.inspect(|subscription| subscription.hint(Hint::of(intent)));
    }

    /// Keeps `demand` if the subscription has not arrived, or returns it to be asked.
    pub(super) fn route(&self, input: Input, demand: Demand) -> Option<AnySubscription> {
        self.table.lock().line(input)?.request(demand)
    }

    /// Tells one input that its demand is capped, now or when its subscription comes.
    pub(super) fn announce_cap(&self, input: Input, cap: Intent) {
        let mut table = self.table.lock();
        match table.line(input).map(|line| line.subscription()) {
            Some(Some(subscription)) => {
                drop(table);
                subscription.hint(Hint::of(cap));
            }
            Some(None) => {
                // A promise never brings a subscription, so only the newest few are kept.
                let stale = table.capped.len().saturating_sub(DENSE);
                table.capped.drain(..stale);
                table.capped.push((input.serial, cap));
            }
            None => {}
        }
    }

    /// Sets what every input is told. Those that are here already hear of it in `announce_to_all`.
    #[inline]
    pub(super) fn set_intent(&self, intent: Intent) {
        self.intent.set(intent);
    }

    pub(super) fn announce_to_all(&self) {
        let current = || {
            // Orders the look with the turns that set it, and with inputs that are being attached.
            let _table = self.table.lock();
            self.intent.get()
        };
        hints::announce(current, |hint| {
            let subscriptions = self.table.lock().subscriptions();
            subscriptions.iter().for_each(|subscription| subscription.hint(hint));
        });
    }

    /// Lets go of an input that has ended.
    #[inline]
    pub(super) fn release(&self, input: Input) {
        let mut table = self.table.lock();
        // One that has left no trace, as a promise most often has not, only has to be counted.
        if let Some(index) = input.key.dense_index()
            && let Some(place @ Place { line: None, .. }) = table.places.get_mut(index)
            && place.serial < input.serial
        {
            place.serial = input.serial;
            table.entered = table.entered.wrapping_add(1);
            return;
        }
        let line = table.remove(input);
        drop(table);
        drop(line);
    }

    /// Cancels the subscription of `input`, now or when it comes.
    pub(super) fn cancel(&self, input: Input) {
        let line = self.table.lock().remove(input);
        self.last_cancelled.store(input.serial.try_into().unwrap_or(0), Ordering::Relaxed);
        match line {
            Some(LinkState::Live(subscription)) => subscription.cancel(),
            Some(_) => self.has_dismissed.store(true, Ordering::Relaxed),
            None => {}
        }
    }

    /// Turns away every input. The first call returns their subscriptions, in the order to cancel.
    #[inline]
    pub(super) fn close(&self) -> Option<Vec<AnySubscription>> {
        self.has_dismissed.store(true, Ordering::Relaxed);
        let mut table = self.table.lock();
        if mem::replace(&mut table.is_closed, true) {
            return None;
        }
        let is_in_use = table.lines().next().is_some();
        let subscriptions = if is_in_use { table.take_subscriptions() } else { Vec::new() };
        table.places.clear();
        Some(subscriptions)
    }

    /// Whether there are inputs, and a request starts none of them.
    pub(super) fn are_all_pushed(&self) -> bool {
        self.all_are(AnySubscription::is_pushed, &|| true)
    }

    pub(super) fn note_lossy_window(&self) {
        self.table.lock().has_lossy_window = true;
    }

    /// Whether values are lost without demand, here or further up.
    pub(super) fn lose_values(&self) -> bool {
        let table = self.table.lock();
        let subscriptions = table.subscriptions();
        let has_lossy_window = table.has_lossy_window;
        drop(table);
        has_lossy_window
            || subscriptions.iter().any(|it| it.request_timing() == RequestTiming::Early)
    }

    /// Whether there are inputs, all of them need the calling thread, and then `is_idle`.
    ///
    /// Signals only move downstream, so asking in that order cannot miss one in flight.
    pub(super) fn all_need_current_thread(&self, is_idle: &dyn Fn() -> bool) -> bool {
        self.all_are(AnySubscription::needs_current_thread, is_idle)
    }

    fn all_are(&self, test: fn(&AnySubscription) -> bool, then: &dyn Fn() -> bool) -> bool {
        let (entered, subscriptions): (usize, Vec<Option<AnySubscription>>) = {
            let table = self.table.lock();
            (table.entered, table.lines().map(LinkState::subscription).collect())
        };
        !subscriptions.is_empty()
            && subscriptions.iter().all(|subscription| subscription.as_ref().is_some_and(test))
            && then()
            && self.opened.load(Ordering::Relaxed) == entered
    }
}
