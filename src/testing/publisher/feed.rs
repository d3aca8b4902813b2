//! One subscription to a [`TestPublisher`](super::TestPublisher).
//!
//! It uses none of the library's primitives, so that a fault in them cannot hide itself.

use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;

use crate::protocol::{BoxSubscriber, End};
use crate::sync::{Mutex, MutexGuard};
use crate::testing::Call;
use crate::{
    AnyCancellable, AnySubscription, Cancellable, Demand, Pacing, Subscriber, Subscription,
};

/// Every subscription to one publisher. A single lock keeps loom models small.
pub(super) struct Board<T, E> {
    pub(super) history: Vec<(usize, Call)>,
    pub(super) lines: Vec<Line<T, E>>,
}

pub(super) struct Line<T, E> {
    /// Whoever takes this out is the one that delivers, until the queue can go no further.
    subscriber: Option<BoxSubscriber<T, E>>,
    queue: VecDeque<(T, Urgency)>,
    end: Option<End<E>>,
    timers: Vec<AnyCancellable>,
    pub(super) demand: Demand,
    pub(super) live: bool,
}

/// What happens to a value that reaches the front of the queue and finds no demand.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::testing) enum Urgency {
    Waits,
    Dropped,
    Forced,
}

impl From<Pacing> for Urgency {
    fn from(pacing: Pacing) -> Self {
        if pacing == Pacing::Drops { Self::Dropped } else { Self::Waits }
    }
}

enum Step<T, E> {
    Deliver(T),
    Discard(T),
    End(End<E>),
    Rest,
}

impl<T, E> Line<T, E> {
    /// Whether it takes more values: live, and with no end queued.
    pub(super) fn is_open(&self) -> bool {
        self.live && self.end.is_none()
    }

    fn next_step(&mut self) -> Step<T, E> {
        let wanted = !self.demand.is_none();
        match self.queue.pop_front_if(|(_, urgency)| wanted || *urgency != Urgency::Waits) {
            Some((value, Urgency::Dropped)) if !wanted => Step::Discard(value),
            Some((value, _)) => {
                self.demand -= 1;
                Step::Deliver(value)
            }
            None => {
                let drained = self.queue.is_empty();
                let end = self.end.take_if(|end| drained || !matches!(end, End::Finished));
                end.map_or(Step::Rest, Step::End)
            }
        }
    }

    /// Ends the line, and returns what it held for the caller to drop outside the lock.
    #[must_use]
    fn close(&mut self) -> impl Sized + use<T, E> {
        self.live = false;
        self.demand = Demand::NONE;
        let timers = mem::take(&mut self.timers);
        (timers, mem::take(&mut self.queue), self.end.take(), self.subscriber.take())
    }
}

pub(in crate::testing) struct Feed<T, E> {
    pub(super) board: Arc<Mutex<Board<T, E>>>,
    pub(super) index: usize,
}

impl<T, E> Clone for Feed<T, E> {
    fn clone(&self) -> Self {
        Self { board: Arc::clone(&self.board), index: self.index }
    }
}

impl<T: Send + 'static, E: Send + 'static> Feed<T, E> {
    /// Adds a line. What is pushed to it is held until [`start`](Self::start).
    pub(super) fn open(board: &Arc<Mutex<Board<T, E>>>) -> Self {
        let mut guard = board.lock();
        let index = guard.lines.len();
        guard.history.push((index, Call::Subscribe));
        guard.lines.push(Line {
            subscriber: None,
            queue: VecDeque::new(),
            end: None,
            timers: Vec::new(),
            demand: Demand::NONE,
            live: true,
        });
        Self { board: Arc::clone(board), index }
    }

    pub(super) fn start(&self, mut subscriber: BoxSubscriber<T, E>) {
        let unwinding = CloseOnDrop(self);
        subscriber.receive_subscription(AnySubscription::new(self.clone()));
        mem::forget(unwinding);
        self.deliver(self.board.lock(), subscriber);
    }

    /// Has `timer` cancelled when the line ends. For a script, as the line cannot have ended yet.
    pub(in crate::testing) fn keep(&self, timer: AnyCancellable) {
        self.board.lock().lines[self.index].timers.push(timer);
    }

    pub(in crate::testing) fn push(&self, value: T, urgency: Urgency) {
        let mut board = self.board.lock();
        let line = &mut board.lines[self.index];
        if line.is_open() {
            // A forced value takes those ahead of it along, to keep their order.
            if urgency == Urgency::Forced {
                line.queue.iter_mut().for_each(|(_, ahead)| *ahead = urgency);
            }
            line.queue.push_back((value, urgency));
            self.resume(board);
        }
    }

    pub(in crate::testing) fn end(&self, end: End<E>) {
        let mut board = self.board.lock();
        let line = &mut board.lines[self.index];
        if line.is_open() {
            line.end = Some(end);
            self.resume(board);
        }
    }

    /// Delivers what can be delivered, unless another call is already doing so.
    fn resume<'a>(&'a self, mut board: MutexGuard<'a, Board<T, E>>) {
        if let Some(subscriber) = board.lines[self.index].subscriber.take() {
            self.deliver(board, subscriber);
        }
    }

    fn deliver<'a>(
        &'a self,
        mut board: MutexGuard<'a, Board<T, E>>,
        mut subscriber: BoxSubscriber<T, E>,
    ) {
        while board.lines[self.index].live {
            let line = &mut board.lines[self.index];
            let (value, wanted) = match line.next_step() {
                Step::Deliver(value) => (value, true),
                Step::Discard(value) => (value, false),
                Step::End(end) => {
                    let held = line.close();
                    drop(board);
                    drop(held);
                    return end.pass_to(subscriber);
                }
                Step::Rest => {
                    line.subscriber = Some(subscriber);
                    return;
                }
            };
            drop(board);
            let unwinding = CloseOnDrop(self);
            let returned = if wanted {
                subscriber.receive(value)
            } else {
                drop(value);
                Demand::NONE
            };
            mem::forget(unwinding);
            board = self.board.lock();
            board.add_demand(self.index, returned, Call::Returned);
        }
        // Arguments are dropped last to first, which would drop the subscriber under the lock.
        drop(board);
    }
}

impl<T, E> Board<T, E> {
    fn add_demand(&mut self, index: usize, demand: Demand, call: fn(Demand) -> Call) {
        let line = &mut self.lines[index];
        if line.live && !demand.is_none() {
            line.demand += demand;
            self.history.push((index, call(demand)));
        }
    }
}

impl<T, E> Cancellable for Feed<T, E> {
    fn cancel(&self) {
        let mut board = self.board.lock();
        if board.lines[self.index].live {
            board.history.push((self.index, Call::Cancel));
        }
        let held = board.lines[self.index].close();
        drop(board);
        drop(held);
    }
}

impl<T: Send + 'static, E: Send + 'static> Subscription for Feed<T, E> {
    fn request(&self, demand: Demand) {
        let mut board = self.board.lock();
        board.add_demand(self.index, demand, Call::Request);
        self.resume(board);
    }
}

/// Ends the line if a callback panics.
struct CloseOnDrop<'a, T, E>(&'a Feed<T, E>);

impl<T, E> Drop for CloseOnDrop<'_, T, E> {
    fn drop(&mut self) {
        let held = self.0.board.lock().lines[self.0.index].close();
        drop(held);
    }
}
