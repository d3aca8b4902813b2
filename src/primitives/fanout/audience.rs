//! The half of a fan-out that its subscriptions hold.
//!
//! It owns no stored value, so a handle that outlives its subject keeps nothing of the user's alive
//! (rule 7). A subscriber that is owed values keeps it alive after every sender has gone.

use super::roster::{Event, Roster};
use super::{Memory, Origin};
use crate::primitives::census::Census;
use crate::primitives::serializer::{Manner, Posted, Serializer, Turn};
use crate::primitives::unwind::{Shield, shielded};
use crate::sync::AtomicUsize;

pub(super) struct Audience<T, E> {
    pub(super) memory: Memory,
    pub(super) roster: Serializer<Roster<T, E>, Event<T, E>>,
    pub(super) census: Census,
    /// A statistic. It orders nothing.
    pub(super) dropped: AtomicUsize,
}

pub(super) type RosterTurn<'a, T, E> = Turn<'a, Roster<T, E>, Event<T, E>>;

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Audience<T, E> {
    pub(super) fn new(memory: Memory) -> Self {
        Self {
            memory,
            roster: Serializer::new(Roster::new()),
            census: Census::default(),
            dropped: AtomicUsize::new(0),
        }
    }

    /// Has the seat `number` act on a request or a cancel.
    #[inline]
    pub(super) fn attend(&self, number: u64) {
        match self.roster.try_turn_as(Manner::Silent) {
            Some(turn) => serve(turn, |roster, shield| roster.attend(number, shield)),
            None => run(self.roster.post_contended_as(Manner::Silent, Event::Attend(number))),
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
    ) -> Posted<'_, Roster<T, E>, Event<T, E>> {
        match (self.roster.try_turn(), origin) {
            (Some(turn), _) => Posted::Mine(turn, event),
            (None, Origin::Handle) => self.roster.post_contended(event),
            (None, Origin::Upstream) => self.roster.post_here(Manner::Open, event, guard),
        }
    }

    #[inline(always)]
    pub(super) fn run_as_sender(&self, posted: Posted<'_, Roster<T, E>, Event<T, E>>) {
        match posted {
            Posted::Mine(turn, Event::Value(value)) => broadcast(turn, value),
            Posted::Queued { crowded: true } => self.roster.wait_for_room(),
            posted => run(posted),
        }
    }
}

/// Does `first` and whatever others queue meanwhile, then leaves the turn.
#[inline(always)]
pub(super) fn serve<T: Clone + Send + 'static, E: Clone + Send + 'static>(
    mut turn: RosterTurn<'_, T, E>,
    first: impl FnOnce(&mut Roster<T, E>, &mut Shield),
) {
    shielded(
        #[inline(always)]
        |shield| {
            turn.with(
                #[inline(always)]
                |roster| first(roster, shield),
            );
            turn.finish(|roster, event| roster.handle(event, shield));
        },
    );
}

#[inline(always)]
pub(super) fn broadcast<T: Clone + Send + 'static, E: Clone + Send + 'static>(
    turn: RosterTurn<'_, T, E>,
    value: T,
) {
    serve(
        turn,
        #[inline(always)]
        |roster, shield| roster.broadcast(value, shield),
    );
}

#[inline(never)]
pub(super) fn run<T: Clone + Send + 'static, E: Clone + Send + 'static>(
    posted: Posted<'_, Roster<T, E>, Event<T, E>>,
) {
    if let Posted::Mine(turn, event) = posted {
        serve(turn, |roster, shield| roster.handle(Some(event), shield));
    }
}
