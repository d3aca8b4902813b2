use std::fmt;
use std::sync::Arc;

use super::flat_drop::FlatDrop;
use super::{BoxPublisher, InPlace, Never, Pacing, Publisher, Pull, Split, Subscriber};
use crate::protocol::watch::{Site, Tally, Watch};
use crate::sync::Mutex;

/// A publisher of any type, behind one name that is `Clone`, `Send` and `Sync`.
///
/// Made by `erase()`. Cloning the handle is cheap. Each subscription gets a fresh clone of the
/// publisher inside, closures included, so state that must last goes in an `Arc`.
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct AnyPublisher<T: 'static, E: 'static = Never> {
    template: FlatDrop<Arc<dyn Template<T, E>>>,
    pacing: Pacing,
    in_place: InPlace,
}

impl<T, E> AnyPublisher<T, E> {
    /// Hides the type of `publisher`.
    pub fn new(publisher: impl Publisher<Output = T, Failure = E> + Clone) -> Self {
        Self {
            pacing: publisher.pacing(),
            in_place: InPlace::erased(&publisher),
            template: FlatDrop::new(Arc::new(Mutex::new(publisher))),
        }
    }

    fn instantiate(self) -> BoxPublisher<T, E> {
        self.template.into_inner().instantiate()
    }
}

impl<T, E> Clone for AnyPublisher<T, E> {
    fn clone(&self) -> Self {
        Self { template: self.template.clone(), ..*self }
    }
}

impl<T, E> fmt::Debug for AnyPublisher<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyPublisher").finish_non_exhaustive()
    }
}

impl<T: Send, E: Send> Publisher for AnyPublisher<T, E> {
    type Output = T;
    type Failure = E;

    fn subscribe<S>(self, subscriber: S)
    where
        S: Subscriber<Input = T, Failure = E>,
    {
        self.instantiate().subscribe(subscriber);
    }

    fn pacing(&self) -> Pacing {
        self.pacing
    }

    const MAY_BE_IN_PLACE: bool = true;

    #[inline]
    fn in_place(this: &Self) -> InPlace {
        this.in_place
    }

    #[inline]
    fn into_pull(this: Self, tally: impl Tally) -> impl Pull<Output = T, Failure = E> {
        this.instantiate().into_box_pull(tally.watch())
    }

    fn nearest_site(_this: &Self) -> Option<Site> {
        None
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = T, Failure = E>,
    {
        BoxPublisher::subscribe_watched(this.instantiate(), subscriber, parent);
    }

    fn split(this: Self) -> Split<T, E> {
        BoxPublisher::split(this.instantiate())
    }
}

trait Template<T, E>: Send + Sync {
    fn instantiate(&self) -> BoxPublisher<T, E>;
}

// A publisher need not be `Sync`, so two threads must not clone it at once. Nothing but that
// `clone` runs under the lock.
impl<P: Publisher + Clone> Template<P::Output, P::Failure> for Mutex<P> {
    fn instantiate(&self) -> BoxPublisher<P::Output, P::Failure> {
        let publisher = self.lock().clone();
        BoxPublisher::new(publisher)
    }
}
