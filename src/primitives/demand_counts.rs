//! Counts the demand and the values of any number of subscriptions, for any thread to read.

use std::collections::BTreeMap;

use crate::Demand;
use crate::sync::Mutex;

#[derive(Default)]
pub(crate) struct DemandCounts(Mutex<Book>);

#[derive(Default)]
struct Book {
    total: Counts,
    live: BTreeMap<Account, Counts>,
    opened: u64,
}

/// Names one subscription. It is never reused, so a late entry cannot land on another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Account(u64);

/// The difference is not kept, because a value may be counted before the request it answers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub(crate) requested: Demand,
    pub(crate) delivered: usize,
}

impl DemandCounts {
    pub(crate) fn open(&self) -> Account {
        let mut book = self.0.lock();
        book.opened += 1;
        let account = Account(book.opened);
        book.live.insert(account, Counts::default());
        account
    }

    pub(crate) fn add(&self, account: Account, requested: Demand, delivered: usize) {
        let Book { total, live, .. } = &mut *self.0.lock();
        for counts in live.get_mut(&account).into_iter().chain([total]) {
            counts.requested += requested;
            counts.delivered = counts.delivered.saturating_add(delivered);
        }
    }

    pub(crate) fn close(&self, account: Account) {
        self.0.lock().live.remove(&account);
    }

    /// Over every account there has been.
    pub(crate) fn total(&self) -> Counts {
        self.0.lock().total
    }

    /// The unmet demand of the open accounts.
    pub(crate) fn outstanding(&self) -> Demand {
        let book = self.0.lock();
        book.live
            .values()
            .fold(Demand::NONE, |sum, counts| sum + (counts.requested - counts.delivered))
    }

    pub(crate) fn open_count(&self) -> usize {
        self.0.lock().live.len()
    }
}
