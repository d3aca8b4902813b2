//! Values that are not `Send`, behind keys that are.
//!
//! The value stays in a table on its loop's thread and only the key travels with the pipeline, so
//! no `unsafe` is needed to promise where it is used and dropped.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::RunLoopScheduler;
use super::inbox::Inbox;
use crate::sync::per_thread;

per_thread! {
    static TABLE: RefCell<Table> = RefCell::new(Table { entries: BTreeMap::new(), issued: 0 });
}

struct Table {
    entries: BTreeMap<u64, Entry>,
    /// Keys are never reused, because a [`Local`] can outlive its entry.
    issued: u64,
}

struct Entry {
    owner: Arc<Inbox>,
    /// A `RefCell<T>`, shared so that it can be used while the table is not borrowed.
    value: Rc<dyn Any>,
}

/// `None` while the thread is ending, when the table has already dropped its values.
///
/// A value's destructor may come back here, so `access` returns what it removes.
fn with_table<R>(access: impl FnOnce(&mut Table) -> R) -> Option<R> {
    TABLE.try_with(|table| access(&mut table.borrow_mut())).ok()
}

fn remove(key: u64) -> Option<Entry> {
    with_table(|table| table.entries.remove(&key))?
}

/// Drops every value that belongs to the loop of `owner`.
pub(super) fn release_all(owner: &Arc<Inbox>) {
    let owned = |_: &u64, entry: &mut Entry| Arc::ptr_eq(&entry.owner, owner);
    drop(with_table(|table| table.entries.extract_if(.., owned).collect::<Vec<_>>()));
}

/// Owns a `T` that is kept on a loop's thread. It may be dropped anywhere, but used only there.
pub(crate) struct Local<T> {
    owner: Arc<Inbox>,
    key: u64,
    value: PhantomData<fn() -> T>,
}

impl<T: 'static> Local<T> {
    pub(crate) fn new(scheduler: &RunLoopScheduler, value: T) -> Self {
        let owner = &scheduler.inbox;
        debug_assert!(owner.belongs_to_current_thread());
        let entry = Entry { owner: Arc::clone(owner), value: Rc::new(RefCell::new(value)) };
        let key = with_table(|table| {
            table.issued += 1;
            table.entries.insert(table.issued, entry);
            table.issued
        });
        let key =
            key.expect("a run loop cannot take a closure or a future while its thread is ending");
        Self { owner: Arc::clone(owner), key, value: PhantomData }
    }

    /// Calls `access`, unless the loop is gone.
    pub(crate) fn with<R>(&self, access: impl FnOnce(&mut T) -> R) -> Option<R> {
        assert!(self.owner.belongs_to_current_thread(), "keys mean nothing on another thread");
        let value = with_table(|table| Some(Rc::clone(&table.entries.get(&self.key)?.value)));
        let value = value.flatten()?;
        let value: &RefCell<T> = value.downcast_ref().expect("a key keeps its type");
        Some(access(&mut value.borrow_mut()))
    }
}

impl<T> Drop for Local<T> {
    fn drop(&mut self) {
        let key = self.key;
        let release = move || drop(remove(key));
        if self.owner.belongs_to_current_thread() {
            release();
        } else {
            self.owner.post(Duration::ZERO, Box::new(release));
        }
    }
}
