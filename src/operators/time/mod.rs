mod receive_on;

pub use receive_on::ReceiveOn;

use crate::Publisher;
use crate::protocol::Scheduler;

/// Operators that involve a scheduler: its threads, or its clock.
pub trait TimeExt: Publisher + Sized {
    /// Delivers values and the completion on `scheduler`, in order, even on a pool.
    ///
    /// The subscription is handed down at once, and requests go upstream from the thread that makes
    /// them. A source that blocks therefore wants `subscribe_on` as well.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::schedulers::SerialQueue;
    ///
    /// let thread = (0..1)
    ///     .publisher()
    ///     .receive_on(SerialQueue::new("ui"))
    ///     .map(|_| std::thread::current().name().map(String::from));
    /// assert_eq!(thread.all_values().wait(), Ok(vec![Some("ui".into())]));
    /// ```
    ///
    /// # Demand
    ///
    /// Never asks for more than its subscriber did, and drops nothing. An upstream that
    /// [`Waits`](crate::Pacing::Waits) is kept at most 1,024 values ahead. Any other is given the
    /// whole demand, and its values queue.
    #[doc(alias = "receive", alias = "observeOn", alias = "publishOn")]
    fn receive_on<C: Scheduler>(self, scheduler: C) -> ReceiveOn<Self, C> {
        ReceiveOn::new(self, scheduler)
    }
}

impl<P: Publisher> TimeExt for P {}
