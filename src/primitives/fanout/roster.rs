//! A fan-out's subscribers, in the order they came. Touched only during a turn.

use super::seat::Seat;
use crate::primitives::unwind::Shield;
use crate::protocol::End;

pub(super) enum Event<T, E> {
    Value(T),
    End {
        end: End<E>,
        keeps_values: bool,
    },
    Join(Box<Seat<T, E>>),
    /// The subscriber in this seat has made a request, or has cancelled.
    Attend(u64),
}

pub(super) struct Roster<T, E> {
    /// Sorted by number. Vacated seats stay until they are half of all, which keeps leaving cheap.
    /// A seat holds the audience, and so this list: each vacancy must end in `attend` or `sweep`.
    seats: Vec<Seat<T, E>>,
    vacated: usize,
    pub(super) has_ended: bool,
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Roster<T, E> {
    pub(super) fn new() -> Self {
        Self { seats: Vec::new(), vacated: 0, has_ended: false }
    }

    #[inline(never)]
    pub(super) fn handle(&mut self, event: Option<Event<T, E>>, shield: &mut Shield) {
        match event {
            None => {}
            Some(Event::Value(value)) => self.broadcast(value, shield),
            Some(Event::End { end, keeps_values }) => {
                self.has_ended = true;
                for seat in &mut self.seats {
                    seat.guard(shield, |seat| seat.end(&end, keeps_values));
                }
                self.sweep();
                shield.attempt(|| drop(end));
            }
            Some(Event::Join(seat)) if seat.is_vacant() => {}
            Some(Event::Join(seat)) => {
                // Newcomers on two threads may be numbered in one order and queue in the other.
                let index = self.seats.partition_point(|other| other.number() < seat.number());
                self.seats.insert(index, *seat);
            }
            Some(Event::Attend(number)) => self.attend(number, shield),
        }
    }

    /// The last subscriber gets the value itself, and the others a clone.
    #[inline(always)]
    pub(super) fn broadcast(&mut self, value: T, shield: &mut Shield) {
        let Some((last, others)) = self.seats.split_last_mut() else {
            shield.attempt(|| drop(value));
            return;
        };
        if !others.is_empty() {
            Self::offer_clones(others, &value, shield);
        }
        last.guard(shield, |seat| seat.offer(|| value));
    }

    // Out of line, so that a send to one subscriber has few registers to save.
    #[inline(never)]
    fn offer_clones(seats: &mut [Seat<T, E>], value: &T, shield: &mut Shield) {
        for seat in seats {
            seat.guard(shield, |seat| seat.offer(|| value.clone()));
        }
    }

    /// Runs `start` on a seat that was numbered during this turn, and so is the last.
    #[inline(always)]
    pub(super) fn append(&mut self, seat: Seat<T, E>, start: impl FnOnce(&mut Seat<T, E>)) {
        start(self.seats.push_mut(seat));
        self.seats.pop_if(|seat| seat.is_vacant());
    }

    #[inline]
    pub(super) fn attend(&mut self, number: u64, shield: &mut Shield) {
        let Ok(index) = self.seats.binary_search_by_key(&number, Seat::number) else { return };
        let seat = &mut self.seats[index];
        seat.guard(shield, Seat::catch_up);
        self.vacated += usize::from(seat.is_vacant());
        if self.vacated * 2 >= self.seats.len() {
            self.sweep();
        }
    }

    fn sweep(&mut self) {
        self.seats.retain(|seat| !seat.is_vacant());
        self.seats.shrink_to(4 * self.seats.len() + 4);
        self.vacated = 0;
    }
}
