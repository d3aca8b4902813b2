//! The node of a pull, which the next pull from the same place takes over.
//!
//! An inner that is read in place may last a few nanoseconds, less than it takes to count a reference.
//! So a thread keeps the nodes of its latest pulls, and counts on in them. Only one lease holds a node
//! at a time, so that takes no lock.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::sync::{Arc, Weak};

use super::{Node, Site, State, Watch};
use crate::Demand;
use crate::sync::per_thread;

/// How many nodes a thread keeps.
const SPARES: usize = 32;

/// A node is at its `home`, unless a later one has pushed it aside.
type Shelf = [Option<Box<Place>>; SPARES];

per_thread! {
    /// Once its destructor has run, a node serves only one pull.
    static SHELF: RefCell<Shelf> = RefCell::new([const { None }; SPARES]);
}
per_thread! {
    /// The handle of the last [`Share`] of a pull's node.
    static LAST_SHARED: Cell<Option<Watch>> = Cell::new(None);
}

struct Place {
    watch: Watch,
    /// Weak, which is enough to keep its address from being used again.
    parent: Weak<Node>,
    site: Site,
    home: usize,
}

impl Place {
    #[inline]
    fn home(parent: &Watch, site: Site) -> usize {
        let location = site.location.map_or(0, |location| ptr::from_ref(location).addr());
        (parent.address() / 16 + location / 8) % SPARES
    }

    #[inline]
    fn is(&self, parent: &Watch, site: Site) -> bool {
        self.parent.as_ptr().addr() == parent.address() && self.site.is_copy_of(&site)
    }

    #[cold]
    fn retire(&self) {
        let counts = self.watch.counts();
        // Only a panic leaves a pull without saying so.
        if counts.pulls.reader().is_some() {
            counts.set_state(State::Abandoned);
        }
        // Whether a cancel lost what was in hand depends on how the reader ends, so that must stand too.
        if counts.state() == State::Cancelled
            && let Some(parent) = self.parent.upgrade()
        {
            parent.counts.pulls.allow_no_more();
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

#[inline(always)]
fn with_shelf<R>(access: impl FnOnce(&mut Shelf) -> Option<R>) -> Option<R> {
    SHELF.try_with(|shelf| access(&mut shelf.borrow_mut())).ok()?
}

/// Finds room for a node that is no longer at home. If there is none, it empties the shelf of all
/// but the node that came last.
#[cold]
fn push_aside(place: Box<Place>) {
    with_shelf(|shelf| {
        let room = shelf.iter().position(Option::is_none).unwrap_or_else(|| {
            let (before, rest) = shelf.split_at_mut(place.home);
            before.iter_mut().chain(&mut rest[1..]).for_each(|spare| *spare = None);
            (place.home + 1) % SPARES
        });
        shelf[room].replace(place)
    });
}

/// The right to write to a node. The place is absent only as it ends.
pub(super) struct Lease(Option<Box<Place>>);

impl Lease {
    #[inline(always)]
    pub(super) fn take(parent: &Watch, site: Site) -> Self {
        let home = Place::home(parent, site);
        match with_shelf(|shelf| shelf[home].take_if(|place| place.is(parent, site))) {
            Some(place) => Self::reopen(place),
            None => Self::find_or_add(parent, site, home),
        }
    }

    #[inline]
    fn reopen(place: Box<Place>) -> Self {
        place.watch.counts().set_state(State::Live);
        place.watch.counts().pulls.add_one();
        Self(Some(place))
    }

    #[cold]
    fn find_or_add(parent: &Watch, site: Site, home: usize) -> Self {
        let find = |shelf: &mut Shelf| {
            shelf.iter_mut().find_map(|spare| spare.take_if(|place| place.is(parent, site)))
        };
        with_shelf(find).map(Self::reopen).unwrap_or_else(|| {
            let watch = parent.add_input(site);
            watch.counts().pulls.set_have_node(true);
            Self(Some(Box::new(Place { watch, parent: Arc::downgrade(&parent.0), site, home })))
        })
    }

    #[inline]
    pub(super) fn watch(&self) -> &Watch {
        &self.0.as_ref().expect("a lease has its node until it ends").watch
    }

    /// Gives the node up to a probe, for good.
    pub(super) fn into_watch(mut self) -> Watch {
        let watch = self.watch().clone();
        watch.counts().start_with(Demand::NONE);
        watch.counts().pulls.set_have_node(false);
        self.0 = None;
        watch
    }
}

impl Drop for Lease {
    #[inline(always)]
    fn drop(&mut self) {
        let Some(place) = self.0.take() else { return };
        let counts = place.watch.counts();
        if counts.is_live() {
            counts.set_state(State::Cancelled);
        }
        if !counts.pulls.allow_another() || counts.pulls.reader().is_some() {
            return place.retire();
        }
        if let Some(displaced) = with_shelf(|shelf| shelf[place.home].replace(place)) {
            push_aside(displaced);
        }
    }
}

/// A further handle to a node, which is kept for the next pull as well. It is absent only as it ends.
pub(super) struct Share(Option<Watch>);

impl Share {
    #[inline]
    pub(super) fn of(watch: &Watch) -> Self {
        let last = LAST_SHARED.try_with(Cell::take).ok().flatten();
        Self(last.filter(|last| last.address() == watch.address()).or_else(|| Some(watch.clone())))
    }

    #[inline]
    pub(super) fn watch(&self) -> &Watch {
        self.0.as_ref().expect("a share has its node until it ends")
    }
}

impl Drop for Share {
    #[inline]
    fn drop(&mut self) {
        // Any other node may have a large tree under it.
        let handle = self.0.take_if(|watch| watch.counts().pulls.have_node());
        _ = LAST_SHARED.try_with(|last| last.set(handle));
    }
}
