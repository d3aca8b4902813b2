use crate::operators::FilterExt;
use crate::primitives::fanout::Memory;
use crate::primitives::hub::{Hub, Keeps};
use crate::protocol::watch::Site;
use crate::publishers::Deferred;
use crate::{AnyPublisher, Never, Pacing, Publisher, Subscriber};

/// One request that many callers share, and whose result is cached.
///
/// It is a publisher of that result. A subscriber gets the cached value, or joins the request in
/// flight, or starts one. A failure goes to the callers that were waiting, and is not cached. If
/// they all cancel, the request is cancelled. Clones share the cache.
///
/// ```text
/// request   ^---a            ^--b
/// get       ^---a|
/// get         ^-a|
/// get               ^a|
/// refresh                    ^--b|
/// ```
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicU32, Ordering};
/// use penstock::prelude::*;
/// use penstock::operators::SingleFlight;
/// use penstock::publishers::Just;
///
/// let issued = Arc::new(AtomicU32::new(1));
/// let token = SingleFlight::new(move || Just::new(issued.fetch_add(1, Ordering::Relaxed)));
///
/// assert_eq!(token.get().first_value().wait(), Ok(Some(1)));
/// assert_eq!(token.get().first_value().wait(), Ok(Some(1)));
/// assert_eq!(token.refresh().first_value().wait(), Ok(Some(2)));
/// ```
///
/// # Demand
///
/// Asks the request for one value, which is its result: `collect` a request that has several. The
/// result waits for each subscriber's demand.
#[doc(alias = "cache", alias = "memoize")]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SingleFlight<T: 'static, E: 'static = Never> {
    hub: Hub<T, E>,
    site: Site,
}

debug_fields!(SingleFlight < T, E > {});

impl<T: Clone + Send, E: Clone + Send> SingleFlight<T, E> {
    /// A cache that calls `request` whenever it needs a result.
    ///
    /// Each call is made on a fresh clone of the closure, so state that must last goes in an `Arc`.
    #[track_caller]
    pub fn new<P, F>(request: F) -> Self
    where
        P: Publisher<Output = T, Failure = E>,
        F: FnOnce() -> P + Clone + Send + 'static,
    {
        let request = AnyPublisher::new(Deferred::new(request).prefix(1));
        let site = site!("SingleFlight", Shares);
        Self { hub: Hub::new(site, request, Keeps::Answer, Memory::replay(1)), site }
    }

    /// A publisher of the result. It is a clone, under the name that reads best at a call.
    pub fn get(&self) -> Self {
        self.clone()
    }

    /// Forgets the cached result now, and returns a publisher of the next one.
    ///
    /// A request in flight is kept, so callers that refresh together share one.
    pub fn refresh(&self) -> Self {
        self.invalidate();
        self.get()
    }

    /// Forgets the cached result, so that the next subscriber starts a request.
    pub fn invalidate(&self) {
        self.hub.forget();
    }
}

impl<T, E> Clone for SingleFlight<T, E> {
    fn clone(&self) -> Self {
        Self { hub: self.hub.clone(), site: self.site }
    }
}

impl<T: Clone + Send, E: Clone + Send> Publisher for SingleFlight<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.hub.join(subscriber);
    }
}
