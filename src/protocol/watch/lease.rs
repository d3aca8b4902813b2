//! The node of a pull, which the next pull from the same place takes over.
//!
//! An inner that is read in place may last a few nanoseconds, less than it takes to count a reference.
//! So a thread keeps the nodes of its latest pulls, and counts on in them. Only one lease holds a node
//! at a time, so that takes no lock.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr;

use super::{Site, State, Watch};
use crate::Demand;
use crate::sync::per_thread;

/// How many nodes a thread keeps.
const SPARES: usize = 32;

/// A node's slot is its `home`, unless a later one has pushed it aside.
type Shelf = [Cell<Option<Box<Place>>>; SPARES];

per_thread! {
    /// Once its destructor has run, a node serves only one pull.
    static SHELF: Shelf = [const { Cell::new(None) }; SPARES];
}
per_thread! {
    /// The handle of the last [`Share`] of a pull's node.
    static LAST_SHARED: Cell<Option<Watch>> = Cell::new(None);
}

struct Place {
    watch: Watch,
    /// The address of its parent, whose `Links` allow it no more pulls once they are dropped.
    parent: usize,
    /// The parent, if that is a pull's too. Any other may have a large tree under it.
    reader: Option<Watch>,
    site: Site,
    slot: usize,
}

impl Place {
    #[inline]
    fn home(parent: &Watch, site: Site) -> usize {
        let location = site.location.map_or(0, |location| ptr::from_ref(location).addr());
        (parent.address() / 16 + location / 8) % SPARES
    }

    #[inline]
    fn is(&self, parent: &Watch, site: Site) -> bool {
        self.parent == parent.address()
            && self.site.is_copy_of(&site)
            && !self.watch.counts().pulls.is_last()
    }

    /// Whether its parent has gone, or has been given up to a probe.
    fn is_stale(&self) -> bool {
        let is_given_up = |reader: &Watch| !reader.counts().pulls.have_node();
        self.watch.counts().pulls.is_last() || self.reader.as_ref().is_some_and(is_given_up)
    }

    fn shelve(self: Box<Self>) {
        let counts = self.watch.counts();
        if counts.is_live() {
            counts.set_state(State::Cancelled);
        }
        if !counts.pulls.allow_another() || counts.pulls.reader().is_some() {
            return self.retire();
        }
        if let Some(displaced) = exchange(self.slot, Some(self)) {
            push_aside(displaced);
        }
    }

    #[cold]
    #[expect(clippy::boxed_local, reason = "so that the code which frees it is cold too")]
    fn retire(self: Box<Self>) {
        let counts = self.watch.counts();
        // Only a panic leaves a pull without saying so.
        if counts.pulls.reader().is_some() {
            counts.set_state(State::Abandoned);
        }
        // Whether a cancel lost what was in hand depends on how the reader ends, so that must stand too.
        if counts.state() == State::Cancelled
            && let Some(reader) = &self.reader
        {
            reader.counts().pulls.allow_no_more();
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        if self.watch.counts().pulls.have_node() {
            self.watch.counts().release();
        }
    }
}

/// Returns what was in `slot`, which wraps around.
#[inline]
fn exchange(slot: usize, place: Option<Box<Place>>) -> Option<Box<Place>> {
    SHELF.try_with(|shelf| shelf[slot % SPARES].replace(place)).ok()?
}

/// Finds a new slot for a node that has lost its own. If there is none, it empties the shelf of all
/// but the node that came last.
#[cold]
fn push_aside(mut place: Box<Place>) {
    let mut others = place.slot + 1..place.slot + SPARES;
    let is_free =
        |slot: &usize| exchange(*slot, None).map(|kept| exchange(*slot, Some(kept))).is_none();
    place.slot = others.clone().find(is_free).unwrap_or_else(|| {
        others.by_ref().for_each(|slot| drop(exchange(slot, None)));
        place.slot + 1
    }) % SPARES;
    exchange(place.slot, Some(place));
}

/// The right to write to a node, or nothing.
///
/// To drop it is one call by value, which lets the compiler keep a pull in registers. So it is for a [`Share`].
pub(super) struct Lease(ManuallyDrop<Option<Box<Place>>>);

impl Lease {
    pub(super) const NONE: Self = Self(ManuallyDrop::new(None));

    pub(super) fn take(parent: &Watch, site: Site) -> Self {
        let home = Place::home(parent, site);
        match exchange(home, None) {
            Some(place) if place.is(parent, site) => Self::reopen(place),
            stranger => Self::find_or_add(parent, site, stranger),
        }
    }

    #[inline]
    fn reopen(place: Box<Place>) -> Self {
        place.watch.counts().set_state(State::Live);
        place.watch.counts().pulls.add_one();
        Self(ManuallyDrop::new(Some(place)))
    }

    /// `stranger` has been taken from the node's home.
    #[cold]
    fn find_or_add(parent: &Watch, site: Site, stranger: Option<Box<Place>>) -> Self {
        let home = Place::home(parent, site);
        let stranger = stranger.filter(|it| !it.is_stale());
        let is_home_free = stranger.is_none();
        exchange(home, stranger);
        let found = (home + 1..home + SPARES).find_map(|slot| match exchange(slot, None)? {
            mut place if place.is(parent, site) => {
                place.slot = if is_home_free { home } else { place.slot };
                Some(place)
            }
            other if other.is_stale() => None,
            other => exchange(slot, Some(other)),
        });
        found.map(Self::reopen).unwrap_or_else(|| {
            let [watch] = parent.add_input(site);
            watch.counts().pulls.set_have_node(true);
            let reader = parent.counts().pulls.have_node().then(|| parent.clone());
            let place = Place { watch, parent: parent.address(), reader, site, slot: home };
            Self(ManuallyDrop::new(Some(Box::new(place))))
        })
    }

    #[inline]
    pub(super) fn watch(&self) -> Option<&Watch> {
        self.0.as_ref().map(|place| &place.watch)
    }

    /// Gives the node up to a probe, for good.
    pub(super) fn into_watch(mut self) -> Option<Watch> {
        let place = self.0.take()?;
        place.watch.counts().start_with(Demand::NONE);
        place.watch.counts().pulls.set_have_node(false);
        Some(place.watch.clone())
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        if let Some(place) = self.0.take() {
            place.shelve();
        }
    }
}

/// A further handle to a node, which is kept for the next pull as well, or nothing.
pub(super) struct Share(ManuallyDrop<Option<Watch>>);

impl Share {
    pub(super) const NONE: Self = Self(ManuallyDrop::new(None));

    pub(super) fn of(watch: &Watch) -> Self {
        match LAST_SHARED.try_with(Cell::take) {
            Ok(Some(last)) if last.address() == watch.address() => {
                Self(ManuallyDrop::new(Some(last)))
            }
            _ => Self(ManuallyDrop::new(Some(watch.clone()))),
        }
    }

    #[inline]
    pub(super) fn watch(&self) -> Option<&Watch> {
        self.0.as_ref()
    }

    fn keep(watch: Watch) {
        // Any other node may have a large tree under it.
        if watch.counts().pulls.have_node() {
            _ = LAST_SHARED.try_with(|last| last.set(Some(watch)));
        }
    }
}

impl Drop for Share {
    #[inline]
    fn drop(&mut self) {
        if let Some(watch) = self.0.take() {
            Self::keep(watch);
        }
    }
}
