//! Each value travels with a permit, which its clones share. When the last subscriber has taken the
//! value, or has left, the permit is dropped, and that asks the upstream for one more.

use std::mem;
use std::sync::Arc;

use crate::operators::TransformExt;
use crate::primitives::Link;
use crate::primitives::fanout::Memory;
use crate::primitives::hub::{Hub, Keeps, Readers};
use crate::protocol::watch::Watch;
use crate::{
    AnyPublisher, AnySubscription, Cancellable, Completion, Demand, Never, Pacing, Publisher,
    Subscriber, Subscription,
};

/// The publisher of [`share_paced`](super::ShareExt::share_paced). Its clones share one connection.
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SharePaced<T: 'static, E: 'static = Never> {
    shared: super::Share<(T, Arc<Permit>), E>,
    readers: Arc<Readers>,
    pacing: Pacing,
}

debug_fields!(SharePaced < T, E > {});

impl<T: Clone + Send, E: Clone + Send> SharePaced<T, E> {
    #[track_caller]
    pub(super) fn new(upstream: AnyPublisher<T, E>, capacity: usize) -> Self {
        let (pacing, site) = (upstream.pacing(), site!("share_paced", Shares));
        let readers = Arc::<Readers>::default();
        let metered = AnyPublisher::new(Metered { upstream, capacity, readers: readers.clone() });
        let hub = Hub::new(site, metered, Keeps::Nothing, Memory::replay(0));
        Self { shared: super::Share { hub, site }, readers, pacing }
    }
}

impl<T, E> Clone for SharePaced<T, E> {
    fn clone(&self) -> Self {
        Self { shared: self.shared.clone(), readers: self.readers.clone(), pacing: self.pacing }
    }
}

impl<T: Clone + Send, E: Clone + Send> Publisher for SharePaced<T, E> {
    type Output = T;
    type Failure = E;

    located!(shared.site);

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.shared.map(redeem).subscribe(self.readers.count(subscriber));
    }

    fn pacing(&self) -> Pacing {
        self.pacing
    }
}

fn redeem<T>((value, _permit): (T, Arc<Permit>)) -> T {
    value
}

struct Permit(Arc<Link>);

impl Drop for Permit {
    fn drop(&mut self) {
        self.0.request(Demand::max(1));
    }
}

/// Sends as its permits allow, whatever is requested. Its one subscriber asks for everything.
#[derive(Clone)]
struct Metered<P> {
    upstream: P,
    capacity: usize,
    readers: Arc<Readers>,
}

impl<P: Publisher> Publisher for Metered<P> {
    type Output = (P::Output, Arc<Permit>);
    type Failure = P::Failure;

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, downstream: S) {
        let meter = self.meter(downstream);
        self.upstream.subscribe(meter);
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>,
    {
        let meter = this.meter(subscriber);
        P::subscribe_watched(this.upstream, meter, parent);
    }
}

impl<P> Metered<P> {
    fn meter<S>(&self, downstream: S) -> Meter<S> {
        let link = Arc::new(Link::new(Demand::max(self.capacity)));
        // The meter and its subscription have a handle each, and so has every permit.
        self.readers.connect(&link, self.capacity.saturating_add(2));
        Meter { link, is_subscribed: false, downstream }
    }
}

struct Meter<S> {
    link: Arc<Link>,
    is_subscribed: bool,
    downstream: S,
}

impl<T, S: Subscriber<Input = (T, Arc<Permit>)>> Subscriber for Meter<S> {
    type Input = T;
    type Failure = S::Failure;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        if mem::replace(&mut self.is_subscribed, true) {
            return subscription.cancel();
        }
        self.downstream.receive_subscription(AnySubscription::new(CancelOnly(self.link.clone())));
        self.link.attach(&subscription);
    }

    fn receive(&mut self, input: T) -> Demand {
        self.downstream.receive((input, Arc::new(Permit(self.link.clone()))));
        Demand::NONE
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.link.release();
        self.downstream.receive_completion(completion);
    }
}

struct CancelOnly(Arc<Link>);

impl Cancellable for CancelOnly {
    fn cancel(&self) {
        self.0.cancel();
    }
}

impl Subscription for CancelOnly {
    fn request(&self, _demand: Demand) {}

    fn needs_current_thread(&self) -> bool {
        self.0.needs_current_thread()
    }
}
