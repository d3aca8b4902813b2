use std::sync::Arc;

use super::support::{Payload, exhaustive, race};
use crate::sync::{AtomicUsize, LeanArc, Ordering};

/// Its drop reads what each owner wrote.
struct Ledger {
    entries: [Payload; 2],
    drops: Arc<AtomicUsize>,
}

impl Drop for Ledger {
    fn drop(&mut self) {
        assert!(self.entries.iter().all(Payload::is_written));
        self.drops.fetch_add(1, Ordering::Relaxed);
    }
}

#[test]
fn the_value_is_dropped_once_and_after_all_that_its_owners_did() {
    exhaustive(|| {
        let drops = Arc::new(AtomicUsize::new(0));
        let ledger = || Ledger { entries: [Payload::new(), Payload::new()], drops: drops.clone() };
        let (first, [second]) = LeanArc::new(ledger);
        let hand_on = move || {
            let third = second.clone();
            drop(second);
            third.entries[1].write();
        };
        race(move || first.entries[0].write(), hand_on);
        assert_eq!(drops.load(Ordering::Relaxed), 1);
    });
}

#[test]
fn the_last_handle_sees_what_the_others_did() {
    exhaustive(|| {
        let (first, [second]) = LeanArc::new(Payload::new);
        race(|| assert!(!first.is_last() || first.is_written()), move || second.write());
        assert!(first.is_last());
    });
}
