//! Futures that stay on a run loop's thread.
//!
//! The pipeline polls a proxy, which is `Send` and holds only a key to the real future. So demand,
//! wakes, cancels and panics are dealt with as they are for any `from_future`.

mod source;

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use super::try_from_future;
use crate::protocol::watch::Site;
use crate::schedulers::{Local, RunLoopScheduler};
use crate::{Never, Pacing, Publisher, Subscriber};

type BoxFuture<T, E> = Pin<Box<dyn Future<Output = Result<T, E>>>>;

/// Makes the future, on the loop's thread. It leaves all user code to the first poll, by which
/// time the loop owns the future.
type Start<T, E, A> = Arc<dyn Fn(A) -> BoxFuture<T, E> + Send + Sync>;

/// Sends the output of a future that is not `Send`, and finishes.
///
/// Made by [`RunLoop::source`](crate::schedulers::RunLoop::source), [`RunLoopScheduler::local_future`] and
/// their `try_` forms. `A` is what the future will be made from, and this publisher is `Clone` if
/// that is, so it can be retried.
///
/// Any thread may subscribe. The future is made, polled and dropped on the loop's thread, and its
/// result is delivered there, once the future is gone. Nothing starts until the loop is pumped.
///
/// A cancel drops the future: at once on the loop's thread, and at the next pump from any other.
/// Dropping the loop drops it too, and abandons the subscriber.
///
/// # Demand
///
/// The future is polled with no demand, and its output is held until there is some. A failure
/// needs none.
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct LocalFuture<T, E, A> {
    scheduler: RunLoopScheduler,
    start: Start<T, E, A>,
    argument: A,
    site: Site,
}

debug_fields!(LocalFuture < T, E, A > {});

impl<T, E, A: Clone> Clone for LocalFuture<T, E, A> {
    fn clone(&self) -> Self {
        let (scheduler, start) = (self.scheduler.clone(), self.start.clone());
        Self { scheduler, start, argument: self.argument.clone(), site: self.site }
    }
}

impl RunLoopScheduler {
    /// A publisher that calls `make` on the loop, and sends the output of the future it returns.
    ///
    /// The closure travels with the pipeline, so it is `Send`. The future need not be. For a
    /// closure that is not `Send` either, use [`RunLoop::source`](crate::schedulers::RunLoop::source).
    ///
    /// ```
    /// use std::{rc::Rc, time::Duration};
    /// use penstock::prelude::*;
    /// use penstock::schedulers::RunLoop;
    ///
    /// let main = RunLoop::new();
    /// let scheduler = main.scheduler();
    /// let lengths = ["weir", "sluice"].publisher().switch_map(move |word| {
    ///     scheduler.local_future(move || async move {
    ///         let word = Rc::<str>::from(word);
    ///         std::future::ready(()).await;
    ///         word.len()
    ///     })
    /// });
    ///
    /// let lengths = lengths.all_values();
    /// while main.run_ready() > 0 {}
    /// assert_eq!(lengths.wait_timeout(Duration::ZERO), Some(Ok(vec![6])));
    /// ```
    ///
    /// # Demand
    ///
    /// See [`LocalFuture`].
    #[doc(alias("spawn_local", "from_local_future", "from_future_local"))]
    #[track_caller]
    pub fn local_future<R, F>(&self, make: F) -> LocalFuture<R::Output, Never, F>
    where
        F: FnOnce() -> R + Send + 'static,
        R: IntoFuture<Output: Send + 'static> + 'static,
    {
        let start: Start<_, _, F> = Arc::new(|make| Box::pin(async move { Ok(make().await) }));
        LocalFuture {
            scheduler: self.clone(),
            start,
            argument: make,
            site: site!("local_future", Source),
        }
    }

    /// [`local_future`](Self::local_future) for a future of a `Result`. An `Err` is the failure.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::schedulers::RunLoop;
    ///
    /// let main = RunLoop::new();
    /// let reply = main.scheduler().try_local_future(|| async { Err::<u8, _>("offline") });
    ///
    /// let reply = reply.retry(2).first_value();
    /// while main.run_ready() > 0 {}
    /// assert_eq!(reply.wait(), Err("offline"));
    /// ```
    ///
    /// # Demand
    ///
    /// See [`LocalFuture`].
    #[doc(alias("spawn_local", "try_from_local_future"))]
    #[track_caller]
    pub fn try_local_future<T, E, R, F>(&self, make: F) -> LocalFuture<T, E, F>
    where
        F: FnOnce() -> R + Send + 'static,
        R: IntoFuture<Output = Result<T, E>> + 'static,
        T: Send + 'static,
        E: Send + 'static,
    {
        let start: Start<_, _, F> = Arc::new(|make| Box::pin(async move { make().await }));
        LocalFuture {
            scheduler: self.clone(),
            start,
            argument: make,
            site: site!("try_local_future", Source),
        }
    }
}

impl<T: Send + 'static, E: Send + 'static, A: Send + 'static> Publisher for LocalFuture<T, E, A> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let scheduler = self.scheduler.clone();
        try_from_future(self.into_proxy()).poll_on(scheduler).subscribe(subscriber);
    }
}

impl<T: 'static, E: 'static, A> LocalFuture<T, E, A> {
    async fn into_proxy(self) -> Result<T, E> {
        let Self { scheduler, start, argument, .. } = self;
        let resident = Local::new(&scheduler, Resident::new(start(argument)));
        drop(start);
        poll_fn(move |cx| {
            resident.with(|resident| resident.poll(cx)).expect("the loop's thread is ending")
        })
        .await
    }
}

/// The real future, in the loop's table.
struct Resident<T, E> {
    future: BoxFuture<T, E>,
    task: WakeOnDrop,
}

impl<T, E> Resident<T, E> {
    fn new(future: BoxFuture<T, E>) -> Self {
        Self { future, task: WakeOnDrop(None) }
    }

    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Result<T, E>> {
        let poll = self.future.as_mut().poll(cx);
        self.task.0 = poll.is_pending().then(|| cx.waker().clone());
        poll
    }
}

/// A loop that is dropped takes the future along, and so nothing else would wake the task. Woken,
/// it has a run for the loop to drop, which abandons the subscriber (rule 12).
struct WakeOnDrop(Option<Waker>);

impl Drop for WakeOnDrop {
    fn drop(&mut self) {
        if let Some(task) = self.0.take() {
            task.wake();
        }
    }
}
