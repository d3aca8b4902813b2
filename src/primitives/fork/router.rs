//! The subscriber that fills a fork's lanes.

use std::marker::PhantomData;
use std::mem;
use std::sync::Arc;

use super::{Fork, Lane};
use crate::primitives::unwind::{postponing, shielded};
use crate::protocol::End;
use crate::{AnySubscription, Completion, Demand, Subscriber};

/// Its fields are dropped in this order, so the user's code goes before the lanes end (rule 16).
pub(crate) struct Router<I, R, L> {
    route: R,
    lanes: L,
    input: PhantomData<fn(I)>,
}

/// Ends every lane as it is dropped.
pub(crate) struct Lanes<T: Send + 'static, U: Send + 'static, E: Clone + Send + 'static> {
    pub(crate) fork: Arc<Fork>,
    /// Each of them gets a clone of the failure.
    pub(crate) others: Vec<Arc<Lane<T, E>>>,
    /// It ends after them.
    pub(crate) last: Arc<Lane<U, E>>,
    end: End<E>,
}

impl<T: Send, U: Send, E: Clone + Send> Lanes<T, U, E> {
    pub(crate) fn new(
        fork: Arc<Fork>,
        others: Vec<Arc<Lane<T, E>>>,
        last: Arc<Lane<U, E>>,
    ) -> Self {
        Self { fork, others, last, end: End::Abandoned }
    }

    /// `route` must give each value to `send` or `discard` of one lane, and return the answer.
    pub(crate) fn router<I, R>(self, route: R) -> Router<I, R, Self>
    where
        R: FnMut(I, &mut Self) -> Demand,
    {
        Router { route, lanes: self, input: PhantomData }
    }
}

impl<I: 'static, R, T: Send, U: Send, E: Clone + Send> Subscriber for Router<I, R, Lanes<T, U, E>>
where
    R: FnMut(I, &mut Lanes<T, U, E>) -> Demand + Send + 'static,
{
    type Input = I;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.lanes.fork.link.attach(&subscription);
    }

    fn receive(&mut self, input: I) -> Demand {
        (self.route)(input, &mut self.lanes)
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        drop(self.route);
        self.lanes.end = completion.into();
    }
}

impl<T: Send, U: Send, E: Clone + Send> Drop for Lanes<T, U, E> {
    fn drop(&mut self) {
        let end = mem::replace(&mut self.end, End::Abandoned);
        postponing(|| {
            shielded(|shield| {
                shield.attempt(|| self.fork.link.release());
                for lane in self.others.iter().filter(|lane| lane.is_open()) {
                    // If the failure cannot be cloned, the lane that goes without must still end.
                    let copy = shield.attempt(|| end.clone()).unwrap_or(End::Abandoned);
                    shield.attempt(|| lane.set_end(copy));
                }
                shield.attempt(|| self.last.set_end(end));
                self.others.iter().for_each(|lane| _ = shield.attempt(|| lane.serve()));
                shield.attempt(|| self.last.serve());
            });
        });
    }
}
