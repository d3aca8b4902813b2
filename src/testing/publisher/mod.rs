//! A publisher that the test drives by hand.

mod feed;

use std::fmt;
use std::sync::Arc;

use feed::{Board, Line};
pub(super) use feed::{Feed, Urgency};

use super::Call;
use crate::protocol::watch::Site;
use crate::protocol::{BoxSubscriber, End};
use crate::sync::Mutex;
use crate::{Demand, Never, Pacing, Publisher, Subscriber};

/// A publisher that sends what the test tells it to, and records what it is asked.
///
/// Clones share the record, and any of them may be subscribed to, any number of times. Sending
/// goes to the newest subscription that has not been ended, and does nothing if there is none;
/// [`nth`](Self::nth) picks another. It keeps the rules itself: a send from inside a callback, or
/// during another thread's, is queued and delivered after it.
///
/// ```
/// use penstock::Demand;
/// use penstock::testing::{Call::*, TestPublisher, TestSubscriber};
///
/// let source = TestPublisher::<i32>::new();
/// let subscriber = TestSubscriber::attach(source.clone(), Demand::max(2));
/// source.send(7);
/// assert_eq!(source.demand(), Demand::max(1));
///
/// subscriber.cancel();
/// assert_eq!(source.history(), [Subscribe, Request(Demand::max(2)), Cancel]);
/// ```
#[must_use]
pub struct TestPublisher<T, E = Never> {
    board: Arc<Mutex<Board<T, E>>>,
    pacing: Pacing,
    /// The one subscription that this handle is about, if not all.
    only: Option<usize>,
    /// Fills each new subscription before it starts.
    script: Option<Script<T, E>>,
    site: Site,
}

type Script<T, E> = Arc<dyn Fn(usize, &Feed<T, E>) + Send + Sync>;

impl<T: Send + 'static, E: Send + 'static> TestPublisher<T, E> {
    /// A publisher whose pacing is [`Pacing::Unknown`].
    #[track_caller]
    pub fn new() -> Self {
        Self::with_pacing(Pacing::Unknown)
    }

    /// A publisher that reports `pacing`, and acts on it: see [`send`](Self::send).
    #[track_caller]
    pub fn with_pacing(pacing: Pacing) -> Self {
        let board = Board { history: Vec::new(), lines: Vec::new() };
        let site = site!("TestPublisher", Source);
        Self { board: Arc::new(Mutex::new(board)), pacing, only: None, script: None, site }
    }

    /// A handle that runs `script`, given the subscription's index, before each one starts.
    pub(super) fn scripted(
        &self,
        script: impl Fn(usize, &Feed<T, E>) + Send + Sync + 'static,
    ) -> Self {
        Self { script: Some(Arc::new(script)), ..self.clone() }
    }

    /// A handle that drives and reports on one subscription alone, counting from zero.
    pub fn nth(&self, index: usize) -> Self {
        Self { only: Some(index), ..self.clone() }
    }

    /// Sends `value`. With no demand it is dropped under [`Pacing::Drops`], and otherwise queued
    /// until it is requested.
    pub fn send(&self, value: T) {
        if let Some(feed) = self.target() {
            feed.push(value, self.pacing.into());
        }
    }

    /// Breaks the demand rule on purpose: sends `value`, and any queued before it, unasked.
    pub fn send_beyond_demand(&self, value: T) {
        if let Some(feed) = self.target() {
            feed.push(value, Urgency::Forced);
        }
    }

    /// Finishes, once any queued values have been delivered.
    pub fn finish(&self) {
        self.end(End::Finished);
    }

    /// Fails, discarding queued values for which there is no demand.
    pub fn fail(&self, failure: E) {
        self.end(End::Failure(failure));
    }

    /// Drops the subscriber without a completion, as a panic or a lost promise would.
    pub fn abandon(&self) {
        self.end(End::Abandoned);
    }

    /// Every subscription, request and cancel so far, in order.
    #[must_use]
    pub fn history(&self) -> Vec<Call> {
        let board = self.board.lock();
        let calls = board.history.iter().filter(|(index, _)| self.covers(*index));
        calls.map(|&(_, call)| call).collect()
    }

    /// The demand not yet met, over the live subscriptions.
    #[must_use]
    pub fn demand(&self) -> Demand {
        self.lines(&self.board.lock()).fold(Demand::NONE, |sum, (_, line)| sum + line.demand)
    }

    /// How many subscriptions are live: not completed, cancelled, abandoned or ended by a panic.
    #[must_use]
    pub fn subscriber_count(&self) -> usize {
        self.lines(&self.board.lock()).filter(|(_, line)| line.live).count()
    }

    /// How many subscriptions there have been, live or not.
    #[must_use]
    pub fn subscription_count(&self) -> usize {
        self.lines(&self.board.lock()).count()
    }

    /// Whether any subscription has been cancelled.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        self.history().contains(&Call::Cancel)
    }

    /// A handle for each subscription that can still be sent to.
    pub(super) fn open_subscriptions(&self) -> Vec<Self> {
        let board = self.board.lock();
        let open = self.lines(&board).filter(|(_, line)| line.is_open());
        open.map(|(index, _)| self.nth(index)).collect()
    }

    fn end(&self, end: End<E>) {
        if let Some(feed) = self.target() {
            feed.end(end);
        }
    }

    fn target(&self) -> Option<Feed<T, E>> {
        let (index, _) = self.lines(&self.board.lock()).rfind(|(_, line)| line.is_open())?;
        Some(Feed { board: Arc::clone(&self.board), index })
    }

    fn covers(&self, index: usize) -> bool {
        self.only.is_none_or(|only| only == index)
    }

    fn lines<'a>(
        &self,
        board: &'a Board<T, E>,
    ) -> impl DoubleEndedIterator<Item = (usize, &'a Line<T, E>)> {
        board.lines.iter().enumerate().filter(|(index, _)| self.covers(*index))
    }
}

impl<T: Send + 'static, E: Send + 'static> Publisher for TestPublisher<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    fn subscribe<S>(self, subscriber: S)
    where
        S: Subscriber<Input = T, Failure = E>,
    {
        return_if_diagnosed!(self, subscriber: S);
        let feed = Feed::open(&self.board);
        if let Some(script) = self.script {
            script(feed.index, &feed);
        }
        feed.start(BoxSubscriber::new(subscriber));
    }

    fn pacing(&self) -> Pacing {
        self.pacing
    }
}

impl<T: Send + 'static, E: Send + 'static> Default for TestPublisher<T, E> {
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

impl<T, E> Clone for TestPublisher<T, E> {
    fn clone(&self) -> Self {
        Self { board: Arc::clone(&self.board), script: self.script.clone(), ..*self }
    }
}

impl<T, E> fmt::Debug for TestPublisher<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TestPublisher").field("pacing", &self.pacing).finish_non_exhaustive()
    }
}
