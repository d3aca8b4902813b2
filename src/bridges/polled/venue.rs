//! Chooses where a future or a stream is polled.

use std::sync::Arc;

use crate::Subscriber;
use crate::primitives::task::{self, Executor, Place, Source};
use crate::schedulers::{Scheduler, ThreadPool};

#[derive(Clone)]
pub(super) enum Venue {
    /// Nothing is known: ask again at the subscription, then fall back on the global pool.
    Open,
    #[cfg(feature = "tokio")]
    Runtime(tokio::runtime::Handle),
    Chosen(Arc<dyn Executor>),
}

impl Venue {
    /// The tokio runtime that the caller is in, if there is one.
    pub(super) fn here() -> Self {
        #[cfg(feature = "tokio")]
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            return Self::Runtime(runtime);
        }
        Self::Open
    }

    pub(super) fn on(scheduler: impl Scheduler) -> Self {
        Self::Chosen(Arc::new(scheduler))
    }

    pub(super) fn or_here(self) -> Self {
        if matches!(self, Self::Open) { Self::here() } else { self }
    }

    /// Runs `code` in the runtime's context, if this is a runtime.
    pub(super) fn enter<R>(&self, code: impl FnOnce() -> R) -> R {
        #[cfg(feature = "tokio")]
        if let Self::Runtime(runtime) = self {
            let _context = runtime.enter();
            return code();
        }
        code()
    }

    pub(super) fn launch<R, S>(self, source: R, subscriber: S)
    where
        R: Source,
        S: Subscriber<Input = R::Output, Failure = R::Failure>,
    {
        #[cfg(feature = "tokio")]
        let mut source = super::in_runtime::InRuntime::new(source);
        let (executor, requests): (Arc<dyn Executor>, _) = match self.or_here() {
            Self::Open => (Arc::new(ThreadPool::global()), Place::InPlace),
            #[cfg(feature = "tokio")]
            Self::Runtime(runtime) => {
                source.runtime = Some(runtime.clone());
                (Arc::new(crate::schedulers::Tokio::new(runtime)), Place::InPlace)
            }
            Self::Chosen(executor) => (executor, Place::OnExecutor),
        };
        task::launch(subscriber, source, executor, requests);
    }
}
