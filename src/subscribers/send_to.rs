use std::sync::Arc;
use std::task::{Context, Poll};

use crossbeam::channel::{Receiver, Sender, TrySendError, bounded, select};

use super::Eventual;
use super::values::{Read, Subscribed};
use crate::primitives::task::{self, Place, Polled, Source};
use crate::protocol::End;
use crate::schedulers::ImmediateScheduler;
use crate::schedulers::waiter::Waiter;
use crate::{Demand, Never, Pacing, Publisher, Subscriber};

/// Why [`send_to`](crate::subscribers::BridgeExt::send_to) did not send everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SendToError<E> {
    /// A value could not be sent, because every receiver had been dropped.
    #[error("the channel is disconnected")]
    Disconnected,
    /// The publisher failed. The values before the failure were sent.
    #[error(transparent)]
    Upstream(E),
}

pub(super) fn send_to<P: Publisher>(
    publisher: P,
    sender: Sender<P::Output>,
) -> Eventual<(), SendToError<P::Failure>> {
    let can_wait = publisher.pacing() == Pacing::Waits;
    let values = Subscribed::new(publisher, if can_wait { Demand::ONE } else { Demand::UNLIMITED });
    Eventual::first_of(Pump { values, sender, waiter: Waiter::new(), blocked: None }, drop)
}

/// Moves values into a channel. As a publisher, it only completes.
struct Pump<T, E> {
    values: Subscribed<T, E>,
    sender: Sender<T>,
    waiter: Waiter,
    /// While the waiter has a value, this is where it will say whether that was sent.
    blocked: Option<Receiver<bool>>,
}

impl<T: Send + 'static, E: Send + 'static> Publisher for Pump<T, E> {
    type Output = Never;
    type Failure = SendToError<E>;

    fn subscribe<S: Subscriber<Input = Never, Failure = SendToError<E>>>(self, subscriber: S) {
        task::launch(subscriber, self, Arc::new(ImmediateScheduler), Place::InPlace);
    }
}

impl<T: Send + 'static, E: Send + 'static> Pump<T, E> {
    fn send_when_there_is_room(&mut self, value: T, cx: &Context<'_>) {
        let (report, blocked) = bounded(1);
        self.blocked = Some(blocked);
        let (sender, waker) = (self.sender.clone(), cx.waker().clone());
        self.waiter.start(move |interrupt| {
            let was_sent = select! {
                send(sender, value) -> result => result.is_ok(),
                recv(interrupt) -> _ => false,
            };
            // The wake may go on to the end, by which time the channel must be let go.
            drop(sender);
            if report.send(was_sent).is_ok() {
                waker.wake();
            }
        });
    }
}

impl<T: Send + 'static, E: Send + 'static> Source for Pump<T, E> {
    type Output = Never;
    type Failure = SendToError<E>;

    fn poll(&mut self, cx: &mut Context<'_>, _has_demand: bool) -> Polled<Never, SendToError<E>> {
        let disconnected = Polled::End(End::Failure(SendToError::Disconnected));
        match self.blocked.as_ref().map(Receiver::try_recv) {
            Some(Err(_)) => return Polled::Pending,
            Some(Ok(false)) => return disconnected,
            Some(Ok(true)) | None => self.blocked = None,
        }
        let value = match self.values.poll(cx) {
            Poll::Pending => return Polled::Pending,
            Poll::Ready(Read::Value(value)) => value,
            Poll::Ready(Read::Abandoned(_)) => return Polled::End(End::Abandoned),
            Poll::Ready(Read::Completion(completion)) => {
                return Polled::End(End::from(completion).map_failure(SendToError::Upstream));
            }
        };
        match self.sender.try_send(value) {
            // One value to a poll, so that a cancel is noticed between any two.
            Ok(()) => return Polled::Again,
            Err(TrySendError::Full(value)) => {
                self.send_when_there_is_room(value, cx);
                self.values.ask_ahead();
            }
            Err(TrySendError::Disconnected(_)) => return disconnected,
        }
        Polled::Pending
    }
}
