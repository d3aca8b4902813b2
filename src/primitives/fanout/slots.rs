//! A fan-out's subscribers, in the order they came. Touched only during a turn.

use std::sync::Arc;

use super::slot::Slot;
use crate::primitives::unwind::Shield;
use crate::protocol::End;
use crate::protocol::watch::Broadcasts;

pub(super) enum Event<T, E> {
    Value(T),
    End {
        end: End<E>,
        keeps_values: bool,
    },
    Join(Box<Slot<T, E>>),
    /// The subscriber in this slot has made a request, or has cancelled.
    Attend(u64),
}

pub(super) struct Slots<T, E> {
    /// Sorted by number. Vacated slots stay until they are half of all, which keeps leaving cheap.
    /// A slot keeps this list alive: each vacancy must end in `attend` or `sweep`.
    slots: Vec<Slot<T, E>>,
    vacated: usize,
    pub(super) has_ended: bool,
    may_be_watched: bool,
    /// Made at the first broadcast that has to be counted.
    broadcasts: Option<Arc<Broadcasts>>,
    /// `count_and_broadcast` while a subscriber `may_be_watched`. A call through it spares the others a test.
    to_many: fn(&mut Self, T, &mut Shield),
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Slots<T, E> {
    pub(super) fn new() -> Self {
        let to_many = Self::broadcast_to_many;
        Self {
            slots: Vec::new(),
            vacated: 0,
            has_ended: false,
            may_be_watched: false,
            broadcasts: None,
            to_many,
        }
    }

    #[inline(never)]
    pub(super) fn handle(&mut self, event: Option<Event<T, E>>, shield: &mut Shield) {
        match event {
            None => {}
            Some(Event::Value(value)) => self.broadcast(value, shield),
            Some(Event::End { end, keeps_values }) => {
                self.has_ended = true;
                for slot in &mut self.slots {
                    slot.guard(shield, |slot| slot.end(&end, keeps_values));
                }
                self.sweep();
                shield.attempt(|| drop(end));
            }
            Some(Event::Join(slot)) if slot.is_vacant() => {}
            Some(Event::Join(slot)) => {
                // Newcomers on two threads may be numbered in one order and queue in the other.
                let index = self.slots.partition_point(|other| other.number() < slot.number());
                self.slots.insert(index, *slot);
                self.note_newcomer(index);
            }
            Some(Event::Attend(number)) => self.attend(number, shield),
        }
    }

    #[inline(always)]
    pub(super) fn broadcast(&mut self, value: T, shield: &mut Shield) {
        match &mut self.slots[..] {
            [only] => only.guard(shield, |slot| slot.offer(|| value)),
            _ => (self.to_many)(self, value, shield),
        }
    }

    /// The last subscriber gets the value itself, and the others a clone.
    fn broadcast_to_many(&mut self, value: T, shield: &mut Shield) {
        let Some((last, others)) = self.slots.split_last_mut() else {
            shield.attempt(|| drop(value));
            return;
        };
        for slot in others {
            slot.guard(shield, |slot| slot.offer(|| value.clone()));
        }
        last.guard(shield, |slot| slot.offer(|| value));
    }

    fn count_and_broadcast(&mut self, value: T, shield: &mut Shield) {
        let Some((last, others)) = self.slots.split_last_mut() else {
            return self.broadcast_to_many(value, shield);
        };
        let broadcasts = self.broadcasts.get_or_insert_default();
        broadcasts.start();
        for slot in others {
            slot.guard(shield, |slot| slot.offer_counted(broadcasts, || value.clone()));
        }
        last.guard(shield, |slot| slot.offer_counted(broadcasts, || value));
        broadcasts.end();
    }

    #[inline]
    fn note_newcomer(&mut self, index: usize) {
        if self.slots[index].is_watched {
            (self.may_be_watched, self.to_many) = (true, Self::count_and_broadcast);
        }
    }

    /// Runs `start` on a slot that was numbered during this turn, and so is the last.
    #[inline]
    pub(super) fn append(&mut self, slot: Slot<T, E>, start: impl FnOnce(&mut Slot<T, E>)) {
        start(self.slots.push_mut(slot));
        self.note_newcomer(self.slots.len() - 1);
        self.slots.pop_if(|slot| slot.is_vacant());
    }

    #[inline]
    pub(super) fn attend(&mut self, number: u64, shield: &mut Shield) {
        let Ok(index) = self.slots.binary_search_by_key(&number, Slot::number) else { return };
        let slot = &mut self.slots[index];
        slot.guard(shield, Slot::catch_up);
        self.vacated += usize::from(slot.is_vacant());
        if self.vacated * 2 >= self.slots.len() {
            self.sweep();
        }
    }

    fn sweep(&mut self) {
        self.slots.retain(|slot| !slot.is_vacant());
        self.slots.shrink_to(4 * self.slots.len() + 4);
        self.vacated = 0;
        if self.may_be_watched && !self.slots.iter().any(|slot| slot.is_watched) {
            (self.may_be_watched, self.to_many) = (false, Self::broadcast_to_many);
        }
    }
}
