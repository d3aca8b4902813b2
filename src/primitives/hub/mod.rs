//! Runs one upstream into one subject, for as long as anyone holds the connection.
//!
//! A *run* is one subscription to the upstream. Whoever finds none makes it, and later callers add
//! a hold to it. One lock orders joining against the last hold's release and against the upstream's
//! end, and a run is retired under that lock *before* anyone is told. So a caller never joins a
//! run that is known to be over, even from inside the delivery of its failure.

mod countdown;
mod feed;
mod member;
mod readers;
mod switch;

use std::sync::Arc;

pub(crate) use self::countdown::Countdown;
use self::feed::Feed;
use self::member::Member;
pub(crate) use self::readers::Readers;
use self::switch::{Hold, Run, State, Switch};
use super::fanout::{Fanout, Memory, Sender};
use super::unwind::shielded;
use crate::protocol::watch::{Junction, Site};
use crate::sync::Mutex;
use crate::{AnyCancellable, AnyPublisher, Subscriber};

/// What outlasts a run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keeps {
    /// Every run sends into the same subject, until one ends it.
    Subject,
    /// Every run has a new subject.
    Nothing,
    /// A run that is left early is forgotten. One that reaches its end is the last.
    Outcome,
    /// A run that gives its one value, or finishes, stays until it is forgotten.
    Answer,
}

/// A handle that can start runs. Subscriptions and connections cannot, so they do not keep the
/// upstream's description alive (rule 7).
pub(crate) struct Hub<T: 'static, E: 'static>(Arc<Owner<T, E>>);

struct Owner<T: 'static, E: 'static>(Arc<Switch<T, E>>);

impl<T, E> Drop for Owner<T, E> {
    fn drop(&mut self) {
        let mut state = self.0.state.lock();
        let unneeded = (state.upstream.take(), state.subject.take(), state.factory.take());
        drop(state);
        drop(unneeded);
    }
}

impl<T, E> Clone for Hub<T, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Clone + Send, E: Clone + Send> Hub<T, E> {
    /// A hub that makes its own subjects.
    pub(crate) fn new(
        site: Site,
        upstream: AnyPublisher<T, E>,
        keeps: Keeps,
        memory: Memory,
    ) -> Self {
        Self::with_factory(upstream, keeps, move || Sender::new(site, memory, None))
    }

    /// A hub that sends into `subject`.
    pub(crate) fn with_subject(upstream: AnyPublisher<T, E>, subject: Sender<T, E>) -> Self {
        let state = State { subject: Some(subject.abandoning()), ..State::new(upstream) };
        Self::from_state(Keeps::Subject, state)
    }

    /// A hub that calls a clone of `factory` when it needs a subject.
    pub(crate) fn with_factory(
        upstream: AnyPublisher<T, E>,
        keeps: Keeps,
        factory: impl FnOnce() -> Sender<T, E> + Clone + Send + 'static,
    ) -> Self {
        // A closure need not be `Sync`. Nothing but its `clone` runs under this lock.
        let template = Mutex::new(factory);
        let factory = move || {
            let factory = template.lock().clone();
            factory().abandoning()
        };
        Self::from_state(keeps, State { factory: Some(Arc::new(factory)), ..State::new(upstream) })
    }

    fn from_state(keeps: Keeps, state: State<T, E>) -> Self {
        let switch = Switch { keeps, state: Mutex::new(state), junction: Junction::default() };
        Self(Arc::new(Owner(Arc::new(switch))))
    }

    fn switch(&self) -> &Arc<Switch<T, E>> {
        &self.0.0
    }

    /// Subscribes to the subject, without holding or making a connection.
    pub(crate) fn listen(&self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        if let Some(watch) = Subscriber::watch_of(&subscriber) {
            self.switch().junction.admit(watch);
            watch.add_gauge(self.switch());
            if self.switch().state.lock().run.is_none() {
                watch.note_unconnected();
            }
        }
        self.switch().with_subject(|_, subject| Arc::clone(subject)).subscribe(subscriber);
    }

    /// Holds the connection, and makes it if there is none.
    pub(crate) fn connect(&self) -> AnyCancellable {
        let Entry { hold, start, .. } = self.enter();
        // Made first, so that a panic out of the upstream gives the hold back.
        let handle = AnyCancellable::shared(hold);
        if let Some((upstream, feed)) = start {
            feed.subscribe_to(upstream);
        }
        handle
    }

    /// Like `connect`, with a hold that is never given back.
    pub(crate) fn connect_for_good(&self) {
        if let Some((upstream, feed)) = self.enter().start {
            feed.subscribe_to(upstream);
        }
    }

    /// Subscribes to the subject, and holds the connection for as long as that lasts.
    pub(crate) fn join(&self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        Subscriber::watch_of(&subscriber).inspect(|watch| self.switch().junction.admit(watch));
        self.admit(subscriber, None);
    }

    /// Only the maker of a run starts it, and only once it is seated, so it misses nothing.
    fn admit<S>(&self, subscriber: S, ticket: Option<Arc<member::Ticket>>)
    where
        S: Subscriber<Input = T, Failure = E>,
    {
        let Entry { subject, hold, start } = self.enter();
        shielded(|shield| {
            let member = Member::new(subscriber, ticket, self, hold, &subject);
            shield.attempt(|| subject.subscribe(member));
            // Others may have joined meanwhile, so this happens even after a panic.
            if let Some((upstream, feed)) = start {
                shield.attempt(|| feed.subscribe_to(upstream));
            }
        });
    }

    fn enter(&self) -> Entry<T, E> {
        let switch = self.switch();
        switch.with_subject(|state, subject| {
            let is_first = state.run.is_none();
            let run = state.run.get_or_insert_with(Run::new);
            run.holds += 1;
            let feed = || Feed::new(switch.clone(), run.link.clone(), subject.clone());
            let upstream = state.upstream.as_ref().filter(|_| is_first);
            Entry {
                subject: Arc::clone(subject),
                hold: Arc::new(Hold::new(switch.clone(), run.link.clone())),
                start: upstream.map(|upstream| (upstream.clone(), feed())),
            }
        })
    }

    /// Forgets a run that has been kept, so that the next caller makes another.
    pub(crate) fn forget(&self) {
        self.switch().forget();
    }
}

/// A caller's share in a run.
struct Entry<T: Clone + Send + 'static, E: Clone + Send + 'static> {
    subject: Arc<Fanout<T, E>>,
    hold: Arc<Hold<T, E>>,
    /// For the caller that made the run.
    start: Option<(AnyPublisher<T, E>, Feed<T, E>)>,
}
