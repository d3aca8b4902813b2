//! A bounded queue from any number of senders to one subscriber.

mod error;
mod queue;
mod sender;

use std::sync::Arc;
use std::task::Context;

pub use self::error::{SendError, TrySendError};
use self::queue::Queue;
pub use self::sender::Sender;
use crate::primitives::task::{self, Place, Polled, Source};
use crate::primitives::watch::{Site, Watch};
use crate::protocol::End;
use crate::schedulers::ImmediateScheduler;
use crate::{Never, Pacing, Publisher, Subscriber};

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
    let queue = Arc::new(Queue::new(capacity));
    (Sender::new(queue.clone()), Channel { queue, site: site!("channel", Source), watch: None })
}

/// The publisher of [`channel`]. It has one subscriber, so it is not `Clone`.
#[must_use = "dropping this closes the channel"]
pub struct Channel<T, E = Never> {
    queue: Arc<Queue<T, E>>,
    site: Site,
    watch: Option<Watch>,
}

debug_fields!(Channel < T, E > {});

impl<T: Send + 'static, E: Send + 'static> Publisher for Channel<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(mut self, subscriber: S) {
        self.watch = S::watch_of(&subscriber).inspect(|it| it.add_gauge(&self.queue)).cloned();
        // The queue wakes its task outside every lock, so the waking sender can deliver.
        task::launch(subscriber, self, Arc::new(ImmediateScheduler), Place::InPlace);
    }
}

impl<T: Send + 'static, E: Send + 'static> Source for Channel<T, E> {
    type Output = T;
    type Failure = E;

    const DELIVERS_IN_PLACE: bool = true;

    fn poll(&mut self, cx: &mut Context<'_>, has_demand: bool) -> Polled<T, E> {
        self.queue.pop(cx.waker(), has_demand)
    }

    fn take_failure(&mut self) -> End<E> {
        self.queue.take_end().unwrap_or(End::Abandoned)
    }
}

impl<T, E> Drop for Channel<T, E> {
    fn drop(&mut self) {
        self.watch.iter().for_each(|watch| watch.note_held(self.queue.len()));
        self.queue.close();
    }
}
