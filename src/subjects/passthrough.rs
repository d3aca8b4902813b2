use super::handle::subject_handle;
use crate::Never;
use crate::primitives::fanout::{Memory, Sender};

/// A subject that passes each value to whoever is subscribed, and remembers none.
///
/// ```
/// use penstock::prelude::*;
///
/// let clicks = PassthroughSubject::<&str>::new();
/// clicks.send("too early");
/// let heard = clicks.publisher().all_values();
/// clicks.send("save");
/// clicks.send_completion(Completion::Finished);
/// assert_eq!(heard.wait(), Ok(vec!["save"]));
/// ```
///
/// # Demand
///
/// A subscriber with no demand misses the value, and [`dropped_count`](Self::dropped_count) goes
/// up. See the [module](super) for threads and ending.
#[doc(alias = "PublishSubject", alias = "Subject")]
pub struct PassthroughSubject<T, E = Never> {
    sender: Sender<T, E>,
}

subject_handle!(PassthroughSubject);

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> PassthroughSubject<T, E> {
    /// A subject with no subscribers.
    #[must_use]
    #[track_caller]
    pub fn new() -> Self {
        Self { sender: Sender::new(site!("PassthroughSubject", Source), Memory::NONE, None) }
    }

    /// How many times a subscriber has missed a value because it had no demand.
    #[must_use]
    pub fn dropped_count(&self) -> usize {
        self.sender.dropped_count()
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Default for PassthroughSubject<T, E> {
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}
