use super::handle::subject_handle;
use crate::Never;
use crate::primitives::fanout::{Memory, Sender};

/// A subject that gives each subscriber its newest values first, then the live ones, with no gap
/// and no repeat.
///
/// ```text
/// sent        --1--2--3-----4--|
/// subscriber            ^23-4--|        new(2)
/// a late one                      ^34|
/// ```
///
/// ```
/// use penstock::prelude::*;
/// use penstock::subjects::ReplaySubject;
///
/// let lines = ReplaySubject::<u8>::new(2);
/// (1..=3).for_each(|line| lines.send(line));
/// let seen = lines.publisher().all_values();
/// lines.send(4);
/// lines.send_completion(Completion::Finished);
/// assert_eq!(seen.wait(), Ok(vec![2, 3, 4]));
/// assert_eq!(lines.all_values().wait(), Ok(vec![3, 4]));
/// ```
///
/// # Demand
///
/// A sender cannot be made to wait and a subscriber must see no gap, so every value that a
/// subscriber has yet to ask for is held for it, **without limit**. To bound that, follow it with a
/// `buffer` that drops.
///
/// The history outlasts a completion. A finish waits for the held values; a failure follows those
/// that have been asked for, and discards the rest. See the [module](super) for threads and ending.
#[doc(alias = "ReplayRelay", alias = "ReplayProcessor")]
pub struct ReplaySubject<T, E = Never> {
    sender: Sender<T, E>,
}

subject_handle!(ReplaySubject);

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> ReplaySubject<T, E> {
    /// A subject that remembers its newest `history` values: none for zero, all for `usize::MAX`.
    #[must_use]
    #[track_caller]
    pub fn new(history: usize) -> Self {
        Self { sender: Sender::new(site!("ReplaySubject", Source), Memory::replay(history), None) }
    }
}
