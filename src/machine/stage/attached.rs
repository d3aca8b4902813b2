//! The work that a promise wants stopped at a cancel, when a port is its promise receiver.

use std::sync::Arc;

use crate::primitives::unwind::{Shield, shielded};
use crate::sync::Mutex;
use crate::{AnySubscription, Cancellable, Demand, Subscription};

/// Allocates nothing until there is some.
#[derive(Default)]
pub(super) struct AttachedWork(Mutex<Option<Arc<Bundle>>>);

/// All of the work as one subscription. The list is absent once it is cancelled or released.
struct Bundle(Mutex<Option<Vec<AnySubscription>>>);

impl AttachedWork {
    /// The first call gives `attach` the subscription that cancels everything.
    pub(super) fn add(&self, work: AnySubscription, attach: &dyn Fn(AnySubscription)) {
        let mut slot = self.0.lock();
        if let Some(bundle) = slot.clone() {
            drop(slot);
            return bundle.add(work);
        }
        let bundle = slot.insert(Arc::new(Bundle(Mutex::new(Some(vec![work]))))).clone();
        drop(slot);
        attach(AnySubscription::shared(bundle));
    }

    #[inline]
    pub(super) fn is_empty(&mut self) -> bool {
        self.0.get_mut().is_none()
    }

    /// Drops the work. Returns `false` if it had been cancelled.
    #[inline]
    pub(super) fn release(&mut self, shield: &mut Shield) -> bool {
        self.0.get_mut().take().is_none_or(|bundle| bundle.release(shield))
    }
}

impl Bundle {
    fn add(&self, work: AnySubscription) {
        let mut list = self.0.lock();
        if let Some(list) = &mut *list {
            return list.push(work);
        }
        drop(list);
        work.cancel();
    }

    fn release(self: Arc<Self>, shield: &mut Shield) -> bool {
        let list = self.0.lock().take();
        let was_live = list.is_some();
        shield.attempt(|| drop(list));
        was_live
    }
}

impl Cancellable for Bundle {
    fn cancel(&self) {
        let list = self.0.lock().take();
        shielded(|shield| {
            for work in list.into_iter().flatten() {
                shield.attempt(move || work.cancel());
            }
        });
    }
}

impl Subscription for Bundle {
    fn request(&self, _demand: Demand) {}
}
