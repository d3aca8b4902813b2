//! The half of a fan-out that its subscriptions hold.
//!
//! It owns no stored value, so a handle that outlives its subject keeps nothing of the user's alive
//! (rule 7). A subscriber that is owed values keeps it alive after every sender has gone.

use super::slots::{Event, Slots};
use super::subscription::Owner;
use super::{Memory, Origin};
use crate::primitives::serializer::{Posted, Purpose, Serializer, Turn};
use crate::primitives::subscriber_count::SubscriberCount;
use crate::primitives::unwind::{Shield, shielded};
use crate::protocol::watch::Site;
use crate::sync::{AtomicUsize, Ordering};

pub(super) struct Subscribers<T, E> {
    pub(super) site: Site,
    pub(super) memory: Memory,
    pub(super) slots: Serializer<Slots<T, E>, Event<T, E>>,
    pub(super) count: SubscriberCount,
    /// A statistic. It orders nothing.
    pub(super) dropped: AtomicUsize,
}

pub(super) type SlotsTurn<'a, T, E> = Turn<'a, Slots<T, E>, Event<T, E>>;

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Subscribers<T, E> {
    pub(super) fn new(site: Site, memory: Memory) -> Self {
        Self {
            site,
            memory,
            slots: Serializer::new(Slots::new()),
            count: SubscriberCount::default(),
            dropped: AtomicUsize::new(0),
        }
    }

    #[cold]
    pub(super) fn send_contended(&self, value: T, origin: Origin) {
        self.run_as_sender(self.post(Event::Value(value), origin, ()));
    }

    /// Takes a place in line, and then lets go of `guard`.
    #[inline(always)]
    pub(super) fn post(
        &self,
        event: Event<T, E>,
        origin: Origin,
        guard: impl Sized,
    ) -> Posted<'_, Slots<T, E>, Event<T, E>> {
        match (self.slots.try_turn(), origin) {
            (Some(turn), _) => Posted::Mine(turn, event),
            (None, Origin::Handle) => self.slots.post_contended(event),
            (None, Origin::Upstream) => self.slots.post_here(Purpose::Deliver, event, guard),
        }
    }

    #[inline(always)]
    pub(super) fn run_as_sender(&self, posted: Posted<'_, Slots<T, E>, Event<T, E>>) {
        match posted {
            Posted::Mine(turn, Event::Value(value)) => broadcast(turn, value),
            Posted::Queued { crowded: true } => self.slots.wait_for_room(),
            posted => run(posted),
        }
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Owner for Subscribers<T, E> {
    #[inline]
    fn count(&self) -> &SubscriberCount {
        &self.count
    }

    fn backlog_limit(&self) -> usize {
        self.memory.missed
    }

    fn note_dropped(&self) {
        self.dropped.fetch_add(1, Ordering::Relaxed);
    }

    #[cfg(feature = "tracing")]
    fn site(&self) -> Site {
        self.site
    }

    fn attend(&self, number: u64) {
        match self.slots.try_turn_as(Purpose::Control) {
            Some(turn) => serve(turn, |slots, shield| slots.attend(number, shield)),
            None => run(self.slots.post_contended_as(Purpose::Control, Event::Attend(number))),
        }
    }

    fn is_delivering_here(&self) -> bool {
        self.slots.is_held_here()
    }
}

/// Does `first` and whatever others queue meanwhile, then leaves the turn.
#[inline(always)]
pub(super) fn serve<T: Clone + Send + 'static, E: Clone + Send + 'static>(
    mut turn: SlotsTurn<'_, T, E>,
    first: impl FnOnce(&mut Slots<T, E>, &mut Shield),
) {
    shielded(
        #[inline(always)]
        |shield| {
            turn.with(
                #[inline(always)]
                |slots| first(slots, shield),
            );
            turn.finish(|slots, event| slots.handle(event, shield));
        },
    );
}

#[inline(always)]
pub(super) fn broadcast<T: Clone + Send + 'static, E: Clone + Send + 'static>(
    turn: SlotsTurn<'_, T, E>,
    value: T,
) {
    serve(
        turn,
        #[inline(always)]
        |slots, shield| slots.broadcast(value, shield),
    );
}

#[inline(never)]
pub(super) fn run<T: Clone + Send + 'static, E: Clone + Send + 'static>(
    posted: Posted<'_, Slots<T, E>, Event<T, E>>,
) {
    if let Posted::Mine(turn, event) = posted {
        serve(turn, |slots, shield| slots.handle(Some(event), shield));
    }
}
