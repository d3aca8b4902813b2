//! A bounded queue from any number of senders to one subscriber.

mod delivery;
mod error;
mod queue;
mod sender;

use std::sync::Arc;

pub use self::error::{SendError, TrySendError};
use self::queue::Queue;
pub use self::sender::Sender;
use crate::protocol::BoxSubscriber;
use crate::protocol::watch::Site;
use crate::{Cancellable, Never, Pacing, Publisher, Subscriber};

/// Makes a sender that feels the subscriber's demand, and the publisher that it feeds.
///
/// No thread is started: a value is delivered by its sender if there is demand, and otherwise by
/// the request that makes some. Dropping the last sender finishes the publisher, or abandons it
/// during a panic. A cancel, or dropping the publisher, closes the channel.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::channel;
///
/// let (sender, numbers) = channel::<u32, Never>(2);
/// let producer = std::thread::spawn(move || (1..).take_while(|&n| sender.send(n).is_ok()).count());
///
/// assert_eq!(numbers.prefix(3).all_values().wait(), Ok(vec![1, 2, 3]));
/// assert!(producer.join().unwrap() <= 3 + 2);
/// ```
///
/// # Demand
///
/// Up to `capacity` values wait for demand, or for the subscriber to arrive. Then [`Sender::send`]
/// blocks, [`Sender::send_async`] is pending and [`Sender::try_send`] gives the value back. A
/// completion needs no room. It waits for the queued values, unless it is a failure and the
/// subscriber limits its own demand: then those that have none are discarded.
///
/// # Panics
///
/// If `capacity` is zero.
#[doc(alias = "mpsc", alias = "AsyncChannel", alias = "bounded")]
#[track_caller]
pub fn channel<T, E>(capacity: usize) -> (Sender<T, E>, Channel<T, E>) {
    assert!(capacity > 0, "`capacity` must be greater than zero");
    let queue = Queue::new(capacity);
    (Sender::new(queue.clone()), Channel { queue: Some(queue), site: site!("channel", Source) })
}

/// The publisher of [`channel`]. It has one subscriber, so it is not `Clone`.
#[must_use = "dropping this closes the channel"]
pub struct Channel<T, E = Never> {
    /// Absent once it has been subscribed to.
    queue: Option<Arc<Queue<T, E>>>,
    site: Site,
}

debug_fields!(Channel < T, E > {});

impl<T: Send + 'static, E: Send + 'static> Publisher for Channel<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(mut self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        if let Some(queue) = self.queue.take() {
            queue.subscribe(BoxSubscriber::new(subscriber));
        }
    }
}

impl<T, E> Drop for Channel<T, E> {
    fn drop(&mut self) {
        self.queue.iter().for_each(|queue| queue.cancel());
    }
}
