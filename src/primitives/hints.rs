//! Hints on their way from any thread to the one that delivers.

use std::num::NonZeroUsize;

use crate::Hint;
use crate::protocol::{Intent, Scope};
use crate::sync::{AtomicUsize, Ordering};

/// Whoever reads an intent sees the requests that were made before it was announced.
#[derive(Default)]
pub(crate) struct SharedIntent(AtomicUsize);

impl SharedIntent {
    /// Returns whether `hint` changed it.
    #[inline]
    pub(crate) fn note(&self, hint: Hint) -> bool {
        let news = hint.intent.filter(|intent| *intent != self.get());
        news.map(|intent| self.set(intent)).is_some()
    }

    #[inline]
    pub(crate) fn set(&self, intent: Intent) {
        self.0.store(intent as usize, Ordering::Release);
    }

    #[inline]
    pub(crate) fn get(&self) -> Intent {
        match self.0.load(Ordering::Acquire) {
            0 => Intent::Limited,
            1 => Intent::ReadsOn,
            2 => Intent::Capped,
            _ => Intent::Exact,
        }
    }
}

/// It publishes nothing: a scope is only ever compared with those on the reader's own stack.
#[derive(Default)]
pub(crate) struct SharedScope(AtomicUsize);

impl SharedScope {
    #[inline]
    pub(crate) fn note(&self, hint: Hint) {
        if let Some(Scope(address)) = hint.scope {
            self.0.store(address.get(), Ordering::Relaxed);
        }
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<Scope> {
        NonZeroUsize::new(self.0.load(Ordering::Relaxed)).map(Scope)
    }
}

/// Tells an upstream the `current` intent, which must be read afresh each time.
///
/// Calls on two threads may cross, so each goes on until what it said is still true.
pub(crate) fn announce(current: impl Fn() -> Intent, tell: impl Fn(Hint)) {
    let mut news = Some(current());
    while let Some(intent) = news {
        tell(Hint::of(intent));
        news = Some(current()).filter(|now| *now != intent);
    }
}
