use crate::diagnosis::Diagnosis;
use crate::protocol::watch::{Site, Watch};
use crate::{Publisher, Subscriber};

/// The publisher of [`diagnose`](super::DebugExt::diagnose).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Diagnosed<P> {
    upstream: P,
    diagnosis: Diagnosis,
    site: Site,
}

impl<P> Diagnosed<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> (Self, Diagnosis) {
        let site = site!("diagnose", Shares);
        let diagnosis = Diagnosis { root: Watch::new(site!("diagnose", Root)) };
        (Self { upstream, diagnosis: diagnosis.clone(), site }, diagnosis)
    }
}

impl<P: Publisher> Publisher for Diagnosed<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);
    located!();

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let root = &self.diagnosis.root;
        // A diagnosis further downstream shares this one's nodes.
        if let Some(outer) = S::watch_of(&subscriber) {
            outer.link(root);
        }
        root.subscribe_as_root(self.upstream, subscriber);
    }
}
