use crate::primitives::hop::{self, Window};
use crate::protocol::Scheduler;
use crate::protocol::watch::{Site, Trail};
use crate::{Publisher, Subscriber};

/// The publisher of [`receive_on`](super::TimeExt::receive_on).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ReceiveOn<P, C> {
    pub(super) upstream: P,
    pub(super) scheduler: C,
    pub(super) capacity: Option<usize>,
    pub(super) site: Site,
}

debug_fields!(ReceiveOn<P, C> { upstream: P, capacity: Option<usize> });

impl<P, C> ReceiveOn<P, C> {
    /// Lets at most `capacity` values be queued or in delivery, whatever the upstream's pacing.
    ///
    /// Use it where values are large or slow to handle, so that little is left to work off at a
    /// stop, and after [`conflate`](crate::operators::FlowExt::conflate) or
    /// [`collect_ready`](crate::operators::FlowExt::collect_ready), which act only while demand is
    /// withheld.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestPublisher, TestScheduler};
    ///
    /// let batches = TestPublisher::<Vec<String>>::new();
    /// let _writing = batches.clone().receive_on(TestScheduler::new()).capacity(2).sink(drop);
    /// assert_eq!(batches.demand(), Demand::max(2));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for no more than there is room for, so a subject drops what it sends to a full queue.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[doc(alias = "prefetch", alias = "bufferSize")]
    #[track_caller]
    pub fn capacity(self, capacity: usize) -> Self {
        assert!(capacity > 0, "`capacity` must be at least 1");
        Self { capacity: Some(capacity), ..self }
    }
}

impl<P: Publisher, C: Scheduler> Publisher for ReceiveOn<P, C> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = Window::with_capacity(self.capacity, self.upstream.pacing());
        if let Some(inlet) = hop::launch(subscriber, self.scheduler, window) {
            Trail::of(&inlet).subscribe(self.upstream, inlet.of(self.site));
        }
    }
}
