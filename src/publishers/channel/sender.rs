use std::future::poll_fn;
use std::sync::Arc;

use super::queue::Queue;
use super::{SendError, TrySendError};
use crate::primitives::unwind::is_panicking;
use crate::protocol::End;
use crate::{Completion, Never};

/// Sends into a [`channel`](super::channel()). Each clone's values keep their order.
///
/// A send may run the subscriber. Put `receive_on` after the channel to keep slow work off the
/// sender's thread.
#[must_use = "dropping the last sender finishes the channel"]
pub struct Sender<T, E = Never> {
    queue: Arc<Queue<T, E>>,
}

debug_fields!(Sender < T, E > {});

impl<T, E> Sender<T, E> {
    pub(super) fn new(queue: Arc<Queue<T, E>>) -> Self {
        Self { queue }
    }

    /// Sends `value`, blocking while the channel is full.
    ///
    /// Inside a callback that this channel is running, it queues beyond the capacity instead. As
    /// with any bounded channel, do not call it on another thread that has to make the room.
    ///
    /// # Errors
    ///
    /// If the channel is closed, or closes during the wait.
    #[doc(alias = "blocking_send")]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        self.queue.send(value)
    }

    /// Sends `value`, waiting on any executor while the channel is full.
    ///
    /// If the future is dropped before it is ready, the value has not been sent. Now and then it
    /// yields although there is room, so that a loop of sends lets other tasks run.
    ///
    /// # Errors
    ///
    /// If the channel is closed, or closes during the wait.
    pub async fn send_async(&self, value: T) -> Result<(), SendError<T>> {
        let mut value = Some(value);
        let mut place = PlaceInLine { queue: &self.queue, ticket: None };
        poll_fn(|cx| self.queue.poll_send(&mut value, &mut place.ticket, cx.waker())).await
    }

    /// Sends `value` if [`send`](Self::send) would not have to wait.
    ///
    /// ```
    /// use penstock::{Never, TrySendError, publishers::channel};
    ///
    /// let (sender, publisher) = channel::<_, Never>(1);
    /// assert_eq!(sender.try_send('a'), Ok(()));
    /// assert_eq!(sender.try_send('b'), Err(TrySendError::Full('b')));
    /// drop(publisher);
    /// assert_eq!(sender.try_send('c'), Err(TrySendError::Closed('c')));
    /// ```
    ///
    /// # Errors
    ///
    /// If the channel is closed, or `send` would wait: it is full, or another thread has delivered a
    /// whole turn of its values and is about to hand that work over.
    pub fn try_send(&self, value: T) -> Result<(), TrySendError<T>> {
        self.queue.try_send(value)
    }

    /// Closes the channel for every sender, and finishes once the queued values are delivered.
    pub fn finish(&self) {
        self.queue.end(End::Finished);
    }

    /// Closes the channel for every sender, and fails after the queued values that are wanted.
    pub fn fail(&self, failure: E) {
        self.queue.end(End::Failure(failure));
    }

    /// Finishes or fails, as `completion` says. The first completion counts, and none waits.
    pub fn send_completion(&self, completion: Completion<E>) {
        self.queue.end(completion.into());
    }

    /// Whether the subscriber has gone, or a sender has completed the channel.
    #[must_use]
    pub fn is_closed(&self) -> bool {
        self.queue.is_closed()
    }
}

impl<T, E> Clone for Sender<T, E> {
    fn clone(&self) -> Self {
        self.queue.add_sender();
        Self::new(self.queue.clone())
    }
}

impl<T, E> Drop for Sender<T, E> {
    fn drop(&mut self) {
        if self.queue.remove_sender() {
            self.queue.end(if is_panicking() { End::Abandoned } else { End::Finished });
        }
    }
}

struct PlaceInLine<'a, T, E> {
    queue: &'a Queue<T, E>,
    ticket: Option<u64>,
}

impl<T, E> Drop for PlaceInLine<'_, T, E> {
    fn drop(&mut self) {
        if let Some(ticket) = self.ticket {
            self.queue.leave_line(ticket);
        }
    }
}
