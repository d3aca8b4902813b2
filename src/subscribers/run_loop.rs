//! Sinks whose closures stay on a run loop's thread.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use super::SubscribeExt;
use crate::operators::TimeExt;
use crate::schedulers::{Local, RunLoop};
use crate::{AnyCancellable, CannotFail, Completion, Publisher};

impl RunLoop {
    /// Calls `on_value` on this loop with each value of `publisher`. It need not be `Send`.
    ///
    /// The closure runs only while the loop is pumped, and is dropped on the loop's thread: after a
    /// cancel from another thread, that takes one more pump. Dropping the loop cancels.
    /// [`RunLoop`] has an example.
    ///
    /// # Demand
    ///
    /// As `receive_on` followed by `sink`: it takes everything, and paces a source that can wait.
    #[doc(alias("sink_local", "sink_on"))]
    pub fn sink<P>(&self, publisher: P, on_value: impl FnMut(P::Output) + 'static) -> AnyCancellable
    where
        P: CannotFail,
    {
        self.sink_with_completion(publisher, on_value, |_| {})
    }

    /// Like [`sink`](Self::sink), for a publisher that may fail or whose end matters.
    ///
    /// ```
    /// use std::{cell::RefCell, rc::Rc};
    /// use penstock::prelude::*;
    /// use penstock::schedulers::RunLoop;
    ///
    /// let main = RunLoop::new();
    /// let label = Rc::new(RefCell::new(String::new()));
    ///
    /// let (shown, scheduler) = (Rc::clone(&label), main.scheduler());
    /// let _loading = main.sink_with_completion(
    ///     Err::<u32, _>("offline").publisher(),
    ///     |_| {},
    ///     move |completion| {
    ///         shown.replace(format!("{completion:?}"));
    ///         scheduler.stop();
    ///     },
    /// );
    ///
    /// main.run();
    /// assert_eq!(*label.borrow(), r#"Failure("offline")"#);
    /// ```
    pub fn sink_with_completion<P: Publisher>(
        &self,
        publisher: P,
        on_value: impl FnMut(P::Output) + 'static,
        on_completion: impl FnOnce(Completion<P::Failure>) + 'static,
    ) -> AnyCancellable {
        // A second handle lives beside the closures. When the loop drops those, the source is
        // cancelled at once and not at its next value, which may never come.
        let tether = Rc::new(Cell::new(None));
        let scheduler = self.scheduler();
        let on_value = Local::new(&scheduler, on_value);
        let ending = Local::new(&scheduler, (Some(on_completion), Rc::clone(&tether)));

        let sink = Arc::new(publisher.receive_on(scheduler).sink_with_completion(
            move |value| _ = on_value.with(|on_value| on_value(value)),
            move |completion| {
                ending.with(|(on_completion, _)| {
                    if let Some(on_completion) = on_completion.take() {
                        on_completion(completion);
                    }
                });
            },
        ));
        tether.set(Some(AnyCancellable::shared(sink.clone())));
        AnyCancellable::shared(sink)
    }
}
