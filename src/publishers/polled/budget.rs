//! Polling under tokio's cooperative budget.
//!
//! Once a tokio task has used up its budget, tokio's channels, timers and sockets are all pending
//! on that thread until the task yields. That is what interrupts a future whose work is always
//! ready, so a poll keeps to the budget while there is any.
//!
//! But a poll may be a guest in someone else's task, which pumps a run loop or subscribes, and may
//! never yield. tokio would hold the wake back until it does, and never renew the budget.

use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll};

use tokio::task::coop::{has_budget_remaining, unconstrained};

use super::placement::Shape;
use crate::primitives::task::{Place, Polled, Source};

pub(super) struct Budget {
    shape: Shape,
    /// Whether the executor makes each run a tokio task, with a budget of its own.
    runs_on_tokio: bool,
    pub(super) is_guest: bool,
}

impl Budget {
    pub(super) fn new(shape: Shape, runs_on_tokio: bool) -> Self {
        Self { shape, runs_on_tokio, is_guest: true }
    }

    pub(super) fn begin_run(&mut self, place: Place) {
        self.is_guest = !self.runs_on_tokio || place == Place::InPlace;
    }

    #[inline]
    pub(super) fn poll<R: Source>(
        &self,
        source: &mut R,
        cx: &mut Context<'_>,
        has_demand: bool,
    ) -> Polled<R::Output, R::Failure> {
        // The task limits a stream's items in a row. A future is better off in a task of its own.
        if self.is_guest
            && (self.shape == Shape::Stream || !self.runs_on_tokio)
            && !has_budget_remaining()
        {
            return poll_unconstrained(source, cx, has_demand);
        }
        let polled = source.poll(cx, has_demand);
        if matches!(polled, Polled::Pending) && self.is_guest && !has_budget_remaining() {
            cx.waker().wake_by_ref();
        }
        polled
    }
}

#[cold]
fn poll_unconstrained<R: Source>(
    source: &mut R,
    cx: &mut Context<'_>,
    has_demand: bool,
) -> Polled<R::Output, R::Failure> {
    let poll = pin!(unconstrained(poll_fn(|cx| Poll::Ready(source.poll(cx, has_demand)))));
    let Poll::Ready(polled) = poll.poll(cx) else { unreachable!("it is always ready") };
    polled
}
