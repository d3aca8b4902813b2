//! Sources whose closures stay on a run loop's thread.

use std::rc::Rc;
use std::sync::Arc;

use super::{LocalFuture, Start};
use crate::Never;
use crate::schedulers::{Local, RunLoop};

impl RunLoop {
    /// Turns an async function that is not `Send` into one that is, and that returns a publisher.
    ///
    /// That is what `switch_map` and `flat_map` take. Each subscription to a publisher calls `make`
    /// on this loop, and sends the output of its future. Only the argument and the output have to
    /// be `Send`.
    ///
    /// `make` is dropped on the loop's thread, with the loop or else once the returned function,
    /// its publishers and their futures are gone.
    ///
    /// ```
    /// use std::{cell::RefCell, rc::Rc, time::Duration};
    /// use penstock::prelude::*;
    /// use penstock::schedulers::RunLoop;
    ///
    /// let main = RunLoop::new();
    /// let rivers = Rc::new(["Niger", "Nile", "Volga"]);
    /// let count = main.source(async move |query: &str| {
    ///     rivers.iter().filter(|river| river.starts_with(query)).count()
    /// });
    ///
    /// let (typed, label) = (PassthroughSubject::<&str>::new(), Rc::new(RefCell::new(None)));
    /// let shown = Rc::clone(&label);
    /// let _searching = main.sink(typed.publisher().switch_map(count), move |n| {
    ///     shown.replace(Some(n));
    /// });
    ///
    /// typed.send("Ni");
    /// assert!(main.run_until(Duration::from_secs(60), || *label.borrow() == Some(2)));
    /// ```
    ///
    /// # Demand
    ///
    /// See [`LocalFuture`], which also says when a future is dropped.
    #[doc(alias("spawn_local", "from_local_future", "source_local"))]
    #[must_use = "this only makes a function, and runs nothing"]
    #[track_caller]
    pub fn source<A, T, F>(
        &self,
        make: F,
    ) -> impl Fn(A) -> LocalFuture<T, Never, A> + Clone + Send + Sync + use<A, T, F>
    where
        F: AsyncFn(A) -> T + 'static,
        A: Send + 'static,
        T: Send + 'static,
    {
        self.try_source(async move |argument| Ok(make(argument).await))
    }

    /// [`source`](Self::source) for a function that returns a `Result`. An `Err` is the failure.
    ///
    /// ```
    /// use std::{cell::Cell, rc::Rc};
    /// use penstock::prelude::*;
    /// use penstock::schedulers::RunLoop;
    ///
    /// let main = RunLoop::new();
    /// let attempts = Rc::new(Cell::new(0));
    /// let load = main.try_source(async move |path: &str| {
    ///     attempts.set(attempts.get() + 1);
    ///     if attempts.get() < 3 { Err("busy") } else { Ok(format!("{path} at last")) }
    /// });
    ///
    /// let page = load("/levels").retry(2).first_value();
    /// while main.run_ready() > 0 {}
    /// assert_eq!(page.wait(), Ok(Some("/levels at last".to_owned())));
    /// ```
    ///
    /// # Demand
    ///
    /// See [`LocalFuture`].
    #[doc(alias("spawn_local", "try_from_local_future"))]
    #[must_use = "this only makes a function, and runs nothing"]
    #[track_caller]
    pub fn try_source<A, T, E, F>(
        &self,
        make: F,
    ) -> impl Fn(A) -> LocalFuture<T, E, A> + Clone + Send + Sync + use<A, T, E, F>
    where
        F: AsyncFn(A) -> Result<T, E> + 'static,
        A: Send + 'static,
        T: Send + 'static,
        E: Send + 'static,
    {
        let scheduler = self.scheduler();
        let make = Local::new(&scheduler, Rc::new(make));
        let start: Start<T, E, A> = Arc::new(move |argument| {
            // The future may borrow from the closure, so it has a share in it.
            let make = make.with(|make| Rc::clone(make)).expect("the loop's thread is ending");
            Box::pin(async move { make(argument).await })
        });
        let site = site!("RunLoop::source", Source);
        move |argument| LocalFuture {
            scheduler: scheduler.clone(),
            start: start.clone(),
            argument,
            site,
        }
    }
}
