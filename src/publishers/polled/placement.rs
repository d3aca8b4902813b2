//! Chooses where a future or a stream is polled.

use std::sync::Arc;
#[cfg(feature = "tokio")]
use std::{any::Any, panic, thread};

#[cfg(feature = "tokio")]
use super::{budget::Budget, in_runtime::InRuntime};
use crate::Subscriber;
use crate::primitives::task::{self, Executor, Place, Source};
use crate::schedulers::Scheduler;
#[cfg(feature = "tokio")]
use crate::schedulers::Tokio;

#[derive(Clone)]
pub(crate) enum Placement {
    /// Nothing is known: ask again at the subscription, then use the [`fallback`].
    Open,
    #[cfg(feature = "tokio")]
    Runtime(Arc<Tokio>),
    Chosen {
        executor: Arc<dyn Executor>,
        #[cfg(feature = "tokio")]
        is_tokio: bool,
    },
}

/// What is being polled.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Future,
    Stream,
}

impl Placement {
    /// The tokio runtime that the caller is in, if there is one.
    pub(crate) fn here() -> Self {
        #[cfg(feature = "tokio")]
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            return Self::Runtime(Arc::new(Tokio::new(runtime)));
        }
        Self::Open
    }

    pub(crate) fn on(scheduler: impl Scheduler) -> Self {
        Self::Chosen {
            #[cfg(feature = "tokio")]
            is_tokio: (&scheduler as &dyn Any).is::<Tokio>(),
            executor: Arc::new(scheduler),
        }
    }

    pub(crate) fn or_here(self) -> Self {
        if matches!(self, Self::Open) { Self::here() } else { self }
    }

    /// Runs `code` in the runtime's context, if this is a runtime.
    pub(crate) fn enter<R: Send>(&self, code: impl FnOnce() -> R + Send) -> R {
        #[cfg(feature = "tokio")]
        if let Self::Runtime(tokio) = self {
            if let Some(_context) = Tokio::enter(&tokio.runtime) {
                return code();
            }
            // This thread is ending, and can enter no runtime.
            let outcome = thread::scope(|scope| scope.spawn(|| self.enter(code)).join());
            return outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
        }
        code()
    }

    #[cfg_attr(not(feature = "tokio"), expect(unused_variables))]
    pub(crate) fn launch<R, S>(self, source: R, shape: Shape, subscriber: S)
    where
        R: Source,
        S: Subscriber<Input = R::Output, Failure = R::Failure>,
    {
        let placement = self.or_here();
        #[cfg(feature = "tokio")]
        let source = {
            let (runtime, runs_on_tokio) = match &placement {
                Self::Open => (None, false),
                Self::Runtime(tokio) => (Some(tokio.runtime.clone()), true),
                Self::Chosen { is_tokio, .. } => (None, *is_tokio),
            };
            InRuntime::new(source, runtime, Budget::new(shape, runs_on_tokio))
        };
        let (executor, requests): (Arc<dyn Executor>, _) = match placement {
            Self::Open => (Arc::new(fallback()), Place::InPlace),
            #[cfg(feature = "tokio")]
            Self::Runtime(tokio) => (tokio, Place::InPlace),
            Self::Chosen { executor, .. } => (executor, Place::OnExecutor),
        };
        task::launch(subscriber, source, executor, requests);
    }
}

#[cfg(not(all(feature = "web", target_family = "wasm", target_os = "unknown")))]
fn fallback() -> impl Scheduler {
    crate::schedulers::ThreadPool::global()
}

#[cfg(all(feature = "web", target_family = "wasm", target_os = "unknown"))]
fn fallback() -> impl Scheduler {
    crate::schedulers::Browser
}
