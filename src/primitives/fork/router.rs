//! The subscriber that fills a fork's lanes.

use std::sync::Arc;

use super::Fork;
use crate::primitives::unwind::{postponing, shielded};
use crate::protocol::End;
use crate::{AnySubscription, Completion, Demand, Subscriber};

/// It lets go of the fork when it has passed the end on.
pub(super) struct Router<T: 'static, E: Clone + 'static>(pub(super) Option<Arc<Fork<T, E>>>);

impl<T, E: Clone> Router<T, E> {
    fn end(&mut self, end: End<E>) {
        let Some(fork) = self.0.take() else { return };
        postponing(|| {
            shielded(|shield| {
                shield.attempt(|| fork.link.release());
                // If the failure cannot be cloned, the lane that goes without must still end.
                let copy = shield.attempt(|| end.clone()).unwrap_or(End::Abandoned);
                let mut ends = [Some(copy), Some(end)];
                for (lane, end) in fork.state.lock().lanes.iter_mut().zip(&mut ends) {
                    if let Some(lane) = lane {
                        lane.end = end.take();
                    }
                }
                (0..2).for_each(|index| fork.serve(index, shield));
                shield.attempt(|| drop(ends));
            });
        });
    }
}

impl<T: Send, E: Clone + Send> Subscriber for Router<T, E> {
    type Input = (usize, T);
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        if let Some(fork) = &self.0 {
            fork.link.attach(&subscription);
        }
    }

    fn receive(&mut self, (index, value): (usize, T)) -> Demand {
        let Some(fork) = &self.0 else { return Demand::NONE };
        let mut state = fork.state.lock();
        state.outstanding -= 1;
        if let Some(lane) = &mut state.lanes[index] {
            lane.queue.push_back(value);
        }
        drop(state);
        postponing(|| {
            if !shielded(|shield| fork.deliver(index, shield)) {
                fork.relieve(index);
            }
        });
        fork.state.lock().top_up(fork.upstream_waits)
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        self.end(completion.into());
    }
}

impl<T, E: Clone> Drop for Router<T, E> {
    fn drop(&mut self) {
        self.end(End::Abandoned);
    }
}
