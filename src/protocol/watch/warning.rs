//! The event that `tracing` gets when a subscription starts to lose values.

use std::mem;

use super::Site;

/// Reports the first loss of one subscription.
#[derive(Default)]
pub(crate) struct FirstLoss {
    is_past: bool,
}

impl FirstLoss {
    /// `consumer` gives the next operator downstream that decides its own demand, if one is known.
    #[inline]
    pub(crate) fn report(&mut self, operator: Site, consumer: impl FnOnce() -> Option<Site>) {
        if !mem::replace(&mut self.is_past, true) {
            warn(operator, consumer());
        }
    }
}

#[cold]
fn warn(operator: Site, consumer: Option<Site>) {
    let who = consumer.map_or_else(|| "its subscriber".to_owned(), |site| site.to_string());
    tracing::warn!(
        target: "penstock",
        operator = operator.name(),
        "{operator} dropped a value, because {who} had no demand; later ones are not reported"
    );
}
