use super::Snapshot;
use crate::protocol::watch::Watch;

/// Takes snapshots of a pipeline. Made by [`diagnose`](crate::operators::DebugExt::diagnose).
///
/// It can be cloned and used from any thread, and keeps nothing of the pipeline alive.
#[derive(Clone)]
#[must_use]
pub struct Diagnosis {
    /// Its inputs are the subscribers.
    pub(crate) root: Watch,
}

debug_fields!(Diagnosis {});

impl Diagnosis {
    /// The state of the pipeline now, during its run or after it.
    ///
    /// It stops nothing. If another thread is inside a callback, it waits up to 20 ms to see whether
    /// that returns.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (evens, diagnosis) = (1..=10).publisher().filter(|n| n % 2 == 0).diagnose();
    /// assert_eq!(evens.count().first_value().wait(), Ok(Some(5)));
    ///
    /// let snapshot = diagnosis.snapshot();
    /// assert!(snapshot.to_string().contains("thinned out 5"));
    /// assert_eq!((snapshot.stall(), snapshot.dropped()), (None, 0));
    /// ```
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::new(self.root.survey())
    }
}
