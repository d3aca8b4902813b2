//! The node of a pull, which the next pull from the same place takes over.
//!
//! An inner that is read in place may last a few nanoseconds, and a new node takes a few hundred. So a
//! thread keeps the nodes of its latest pulls, and counts on in them. Only one lease holds a node at a
//! time, so that takes no lock.

use std::cell::RefCell;
use std::sync::{Arc, Weak};
use std::thread;

use super::{Node, Site, State, Watch};
use crate::sync::per_thread;

/// How many nodes a thread keeps.
const MOST_SPARES: usize = 32;

per_thread! {
    /// The latest comes last. It is done without once its destructor has run.
    static SPARES: RefCell<Vec<Spare>> = RefCell::new(Vec::new());
}

type Spare = Box<Place>;

struct Place {
    watch: Watch,
    /// Weak, which is enough to keep its address from being used again.
    parent: Weak<Node>,
    site: Site,
}

impl Drop for Place {
    fn drop(&mut self) {
        if self.watch.counts().is_pulled() {
            self.watch.counts().release();
        }
    }
}

/// Absent only as it ends.
pub(super) struct Lease(Option<Box<Place>>);

impl Lease {
    #[inline]
    pub(super) fn take(parent: &Watch, site: Site) -> Self {
        let fits = |spare: &Spare| {
            spare.parent.as_ptr().addr() == parent.address() && spare.site.is_copy_of(&site)
        };
        let spare = SPARES.try_with(|spares| {
            let mut spares = spares.borrow_mut();
            let index = spares.iter().rposition(fits)?;
            Some(spares.swap_remove(index))
        });
        let spare = spare.ok().flatten().inspect(|spare| spare.watch.counts().reopen());
        Self(Some(spare.unwrap_or_else(|| Self::add(parent, site))))
    }

    #[cold]
    fn add(parent: &Watch, site: Site) -> Box<Place> {
        let watch = parent.add_input(site);
        watch.counts().note_pulled();
        Box::new(Place { watch, parent: Arc::downgrade(&parent.0), site })
    }

    #[inline]
    pub(super) fn watch(&self) -> &Watch {
        &self.0.as_ref().expect("a lease has its node until it ends").watch
    }

    /// Gives the node up to a probe, for good.
    pub(super) fn into_watch(mut self) -> Watch {
        let watch = self.watch().clone();
        watch.counts().note_subscribed();
        self.0 = None;
        watch
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        let Some(place) = self.0.take() else { return };
        let counts = place.watch.counts();
        if counts.state() == State::Live {
            counts.set_state(if thread::panicking() { State::Abandoned } else { State::Cancelled });
        }
        // What became of values in hand depends on how this pull ended, so no other may follow it.
        if counts.in_hand() == 0 && counts.state() != State::Abandoned {
            _ = SPARES.try_with(|spares| keep(&mut spares.borrow_mut(), place));
        }
    }
}

#[inline]
fn keep(spares: &mut Vec<Spare>, place: Spare) {
    if spares.len() == MOST_SPARES {
        forget_older(spares);
    }
    spares.push(place);
}

#[cold]
fn forget_older(spares: &mut Vec<Spare>) {
    spares.drain(..MOST_SPARES / 2);
}
