use std::sync::Arc;
use std::task::Context;

use crossbeam::channel::{Receiver, Select, TryRecvError};

use crate::primitives::task::{self, Place, Polled, Source};
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::schedulers::waiter::Waiter;
use crate::{Never, Pacing, Publisher, Subscriber};

/// Sends the messages of a crossbeam channel, and finishes when it is disconnected.
///
/// Messages that are waiting are delivered by the thread that requests them, up to 1,024 in a row.
/// The rest come on a thread of the subscription's own, which a cancel ends. Several subscribers
/// share the messages out, as clones of a receiver do.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::from_receiver;
///
/// let (sender, receiver) = crossbeam::channel::unbounded();
/// (1..=3).for_each(|n| sender.send(n).unwrap());
/// assert_eq!(from_receiver(receiver.clone()).prefix(2).all_values().wait(), Ok(vec![1, 2]));
/// assert_eq!(receiver.recv(), Ok(3));
/// ```
///
/// # Demand
///
/// A message is taken only when there is demand for it, so the channel's own bound holds its
/// senders back. Waiting takes nothing, so on a channel of capacity zero a `try_send` finds no
/// receiver: use `send`.
#[doc(alias = "from_crossbeam", alias = "from_channel")]
#[track_caller]
pub fn from_receiver<T>(receiver: Receiver<T>) -> FromReceiver<T> {
    FromReceiver { receiver, site: site!("from_receiver", Source) }
}

/// The publisher of [`from_receiver`].
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FromReceiver<T> {
    receiver: Receiver<T>,
    site: Site,
}

debug_fields!(FromReceiver<T> {});

impl<T> Clone for FromReceiver<T> {
    fn clone(&self) -> Self {
        Self { receiver: self.receiver.clone(), ..*self }
    }
}

impl<T: Send + 'static> Publisher for FromReceiver<T> {
    type Output = T;
    type Failure = Never;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = Never>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let reader = Reader { receiver: self.receiver, waiter: Waiter::new() };
        let thread = Arc::new(reader.waiter.thread.clone());
        task::launch(subscriber, reader, thread, Place::InPlace);
    }
}

struct Reader<T> {
    receiver: Receiver<T>,
    waiter: Waiter,
}

impl<T: Send + 'static> Source for Reader<T> {
    type Output = T;
    type Failure = Never;

    fn poll(&mut self, cx: &mut Context<'_>, has_demand: bool) -> Polled<T, Never> {
        if !has_demand {
            return Polled::NeedsDemand;
        }
        match self.receiver.try_recv() {
            Ok(message) => Polled::Value(message),
            Err(TryRecvError::Disconnected) => Polled::End(End::Finished),
            // Only this wait wakes the task, so no run can be queued behind it on the thread.
            Err(TryRecvError::Empty) => {
                let (receiver, waker) = (self.receiver.clone(), cx.waker().clone());
                self.waiter.start(move |interrupt| {
                    let mut select = Select::new();
                    select.recv(&receiver);
                    select.recv(interrupt);
                    select.ready();
                    waker.wake();
                });
                Polled::Pending
            }
        }
    }
}
