//! One delivery on a hop's scheduler.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::Hop;
use super::window::Grant;
use crate::primitives::fairness::TURN;
use crate::primitives::unwind::{Shield, shielded};
use crate::primitives::{closing, deferred};
use crate::protocol::Scheduler;
use crate::sync::{self, ThreadToken};
use crate::{Cancellable, Demand, Subscriber, Subscription};

/// A batch of this size shows a task on the heels of a busy sender. If it ended now, the sender would
/// have to start another for nearly every value, so it lets a few gather first. A lone value never does.
const CHASE: Range<usize> = 2..256;

/// From this size on it pauses for longer. Each look at the queue stalls the sender, whose core has
/// to fetch it back.
const FLOOD: usize = 32;

const SKIPPED_PAUSES: u8 = 16;

/// The one scheduled delivery. If the scheduler drops it, the subscriber is abandoned.
pub(super) struct Task<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler>(
    Option<Arc<Hop<S, C>>>,
);

/// What is left to do once a task has put the subscriber back.
struct FollowUp<C> {
    /// Where to schedule the next task, if there is more to deliver.
    next: Option<Arc<C>>,
    refill: Option<Grant>,
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Task<S, C> {
    pub(super) fn schedule(hop: Arc<Hop<S, C>>, scheduler: &C) {
        let task = Self(Some(hop));
        scheduler.schedule(move || task.run());
    }

    fn run(mut self) {
        let Some(hop) = self.0.take() else { return };
        shielded(|shield| {
            let follow_up = shield.attempt(|| hop.deliver());
            if follow_up.is_none() {
                shield.clean_up(|| hop.cancel());
            }
            shield.attempt(|| closing::end(&hop.state));
            let Some(FollowUp { next, refill }) = follow_up.flatten() else { return };
            if let Some(scheduler) = next {
                Self::schedule_next(hop.clone(), scheduler, shield);
            }
            if let Some(refill) = refill
                && shield.attempt(|| hop.refill(refill)).is_none()
            {
                shield.clean_up(|| hop.cancel());
            }
        });
    }

    /// Each batch is a task of its own, so that other work on the scheduler gets a turn. As a
    /// deferred call, it takes no stack on a scheduler that runs work in place.
    fn schedule_next(hop: Arc<Hop<S, C>>, scheduler: Arc<C>, shield: &mut Shield) {
        let owner = Arc::as_ptr(&hop).addr();
        let again = move || Self::schedule(hop, &scheduler);
        deferred::repeat(owner, again, shield);
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Drop for Task<S, C> {
    fn drop(&mut self) {
        if let Some(hop) = self.0.take() {
            hop.cancel();
        }
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Hop<S, C> {
    /// Delivers a turn of the batch, or one step if the window is paced. Returns `None` if the hop
    /// is over.
    fn deliver(&self) -> Option<FollowUp<C>> {
        let mut state = self.state.lock();
        let mut subscriber = state.subscriber.take()?;
        state.deliverer = Some(ThreadToken::current());
        let mut batch = mem::take(&mut state.batch);
        if batch.is_empty() {
            mem::swap(&mut batch, &mut state.values);
        }
        let step = state.window.step();
        let delivered = batch.len().min(step.unwrap_or(TURN));
        let is_last = delivered == batch.len() && state.values.is_empty();
        let end = if is_last { state.end.take() } else { None };
        let is_chasing = is_last && CHASE.contains(&delivered) && state.sender != state.deliverer;
        let pauses = is_chasing && state.pauses_to_skip == 0;
        state.pauses_to_skip -= u8::from(is_chasing && !pauses);
        drop(state);

        let mut more = Demand::NONE;
        for (value, place) in batch.drain(..delivered).zip(1..) {
            if self.upstream.is_cancelled() {
                return None;
            }
            more += subscriber.receive(value);
            // An upstream that cannot wait needs returned demand before the next delivery.
            if step.is_none() && place < delivered {
                self.upstream.request(mem::take(&mut more));
            }
        }
        if let Some(end) = end {
            self.release();
            if !self.upstream.is_cancelled() {
                end.pass_to(subscriber);
            }
            return None;
        }

        if pauses {
            (0..if delivered < FLOOD { 1 } else { 3 }).for_each(|_| sync::pause());
        }

        let mut state = self.state.lock();
        state.scheduler.as_ref()?;
        if pauses && state.values.is_empty() {
            state.pauses_to_skip = SKIPPED_PAUSES;
        }
        state.has_task = !batch.is_empty() || !state.values.is_empty() || state.end.is_some();
        batch.trim();
        state.values.trim();
        (state.subscriber, state.deliverer) = (Some(subscriber), None);
        state.batch = batch;
        let refill = state.window.update(delivered, more);
        let refill = Some(refill).filter(|grant| !grant.demand.is_none() || grant.news.is_some());
        state.refills += usize::from(refill.is_some());
        Some(FollowUp { next: if state.has_task { state.scheduler.clone() } else { None }, refill })
    }

    /// A synchronous upstream runs inside this call, and may block. That is why it comes last: on a
    /// pool, what the upstream sends meanwhile is delivered by another thread.
    fn refill(&self, grant: Grant) {
        self.ask(grant);
        self.state.lock().refills -= 1;
    }
}
