//! A hub's state: which run is current, and who holds it. Nothing is dropped under its lock.

use std::mem;
use std::sync::Arc;

use super::Keeps;
use crate::primitives::fanout::Sender;
use crate::primitives::unwind::shielded;
use crate::primitives::{Link, closing};
use crate::protocol::watch::{Gauge, Junction, Reading, Wait};
use crate::sync::{AtomicBool, Mutex, Ordering};
use crate::{AnyPublisher, Cancellable, Demand};

type Factory<T, E> = Arc<dyn Fn() -> Sender<T, E> + Send + Sync>;

type Start = Box<dyn FnOnce() + Send>;

pub(super) struct Switch<T: 'static, E: 'static> {
    pub(super) keeps: Keeps,
    pub(super) state: Mutex<State<T, E>>,
    pub(super) junction: Junction,
}

pub(super) struct State<T: 'static, E: 'static> {
    /// `None` once there can be no further run.
    pub(super) upstream: Option<AnyPublisher<T, E>>,
    pub(super) factory: Option<Factory<T, E>>,
    pub(super) subject: Option<Sender<T, E>>,
    pub(super) run: Option<Run>,
    /// How many runs have been cancelled and not yet released.
    pub(super) closing: usize,
    /// The starts that wait for that (rule 16).
    pub(super) starts: Vec<Start>,
}

pub(super) struct Run {
    /// Also its identity.
    pub(super) link: Arc<Link>,
    pub(super) holds: usize,
    has_sent: bool,
    /// It stays current with no holds.
    is_kept: bool,
}

impl Run {
    pub(super) fn new() -> Self {
        Self { link: Arc::new(Link::new(Demand::NONE)), holds: 0, has_sent: false, is_kept: false }
    }
}

impl<T, E> State<T, E> {
    pub(super) fn new(upstream: AnyPublisher<T, E>) -> Self {
        Self {
            upstream: Some(upstream),
            factory: None,
            subject: None,
            run: None,
            closing: 0,
            starts: Vec::new(),
        }
    }

    /// The run of `link`, unless it has been retired.
    fn current(&mut self, link: &Arc<Link>) -> Option<&mut Run> {
        self.run.as_mut().filter(|run| Arc::ptr_eq(&run.link, link))
    }

    /// Makes way for a new run. Returns what to drop outside the lock.
    fn retire(&mut self, keeps: Keeps) -> (Option<Run>, Option<Sender<T, E>>) {
        (self.run.take(), self.subject.take_if(|_| keeps != Keeps::Subject))
    }
}

impl<T, E> Switch<T, E> {
    /// Runs `access` under the lock, once there is a subject. The caller must be a hub.
    pub(super) fn with_subject<R>(
        &self,
        access: impl FnOnce(&mut State<T, E>, &Sender<T, E>) -> R,
    ) -> R {
        // Declared before the guard, so that they are dropped after it.
        let (factory, mut spare);
        let mut state = self.state.lock();
        let subject = match state.subject.take() {
            Some(subject) => subject,
            None => {
                factory = state.factory.clone().expect("a hub has a subject or can make one");
                drop(state);
                spare = Some(factory());
                state = self.state.lock();
                if self.keeps == Keeps::Subject {
                    state.factory = None;
                }
                // Another caller may have been quicker.
                state.subject.take().or_else(|| spare.take()).expect("one was just made")
            }
        };
        let result = access(&mut state, &subject);
        state.subject = Some(subject);
        result
    }

    /// Called before a run's first value is sent.
    pub(super) fn note_value(&self, link: &Arc<Link>) {
        if let Some(run) = self.state.lock().current(link) {
            run.has_sent = true;
            run.is_kept |= self.keeps == Keeps::Answer;
        }
    }

    /// If not, a subscriber that has its slot will be offered every value of the run.
    pub(super) fn may_have_sent(&self, link: &Arc<Link>) -> bool {
        self.state.lock().current(link).is_none_or(|run| run.has_sent)
    }

    /// Called before a run's end is sent. Returns whether it should be.
    pub(super) fn note_end(&self, link: &Arc<Link>, is_finish: bool) -> bool {
        let (_retired, _upstream);
        let mut state = self.state.lock();
        let Some(run) = state.current(link) else {
            // A subject that outlasts its runs may belong to a later one by now.
            return self.keeps != Keeps::Subject;
        };
        match self.keeps {
            Keeps::Subject | Keeps::Outcome => {
                run.is_kept = true;
                _upstream = state.upstream.take();
            }
            Keeps::Answer if is_finish => run.is_kept = true,
            Keeps::Answer | Keeps::Nothing => _retired = state.retire(self.keeps),
        }
        true
    }

    pub(super) fn forget(&self) {
        let _retired;
        let mut state = self.state.lock();
        if state.run.as_ref().is_some_and(|run| run.is_kept) {
            _retired = state.retire(self.keeps);
        }
    }

    /// Runs `start` now, or leaves it to the thread that is closing an earlier run.
    pub(super) fn start(&self, start: Start) {
        let mut state = self.state.lock();
        if state.closing > 0 {
            return state.starts.push(start);
        }
        drop(state);
        start();
    }

    fn note_closed(&self) {
        let mut state = self.state.lock();
        state.closing -= 1;
        let starts = if state.closing == 0 { mem::take(&mut state.starts) } else { Vec::new() };
        drop(state);
        shielded(|shield| starts.into_iter().for_each(|start| _ = shield.attempt(start)));
    }

    fn release(self: &Arc<Self>, link: &Arc<Link>) {
        let mut state = self.state.lock();
        let Some(run) = state.current(link) else { return };
        run.holds -= 1;
        if run.holds == 0 && !run.is_kept {
            let retired = state.retire(self.keeps);
            state.closing += 1;
            drop(state);
            shielded(|shield| {
                let cancelled = closing::cancel(&**link, || _ = shield.attempt(|| link.cancel()));
                shield.attempt(|| drop(retired));
                let switch = self.clone();
                shield.attempt(|| cancelled.then(move || switch.note_closed()));
            });
        }
    }
}

impl<T: Send, E: Send> Gauge for Switch<T, E> {
    fn read(&self) -> Reading {
        Reading::waiting_if(self.state.lock().run.is_none(), Wait::Connection)
    }
}

/// One claim on a run. Cancelling the last disconnects it.
pub(super) struct Hold<T: 'static, E: 'static> {
    pub(super) switch: Arc<Switch<T, E>>,
    pub(super) link: Arc<Link>,
    /// Publishes nothing: it only makes a second cancel harmless.
    is_released: AtomicBool,
}

impl<T, E> Hold<T, E> {
    pub(super) fn new(switch: Arc<Switch<T, E>>, link: Arc<Link>) -> Self {
        Self { switch, link, is_released: AtomicBool::new(false) }
    }
}

impl<T, E> Cancellable for Hold<T, E> {
    fn cancel(&self) {
        if !self.is_released.swap(true, Ordering::Relaxed) {
            self.switch.release(&self.link);
        }
    }
}
