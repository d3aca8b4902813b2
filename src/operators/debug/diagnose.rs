use crate::diagnosis::Diagnosis;
use crate::protocol::watch::{Site, Tally, Unwired, Watch};
use crate::protocol::{InPlace, Pull};
use crate::{AnyCancellable, Publisher, Subscriber};

/// The publisher of [`diagnose`](super::DebugExt::diagnose).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Diagnosed<P> {
    upstream: P,
    diagnosis: Diagnosis,
    site: Site,
}

impl<P> Diagnosed<P> {
    #[inline]
    #[track_caller]
    pub(super) fn new(upstream: P) -> (Self, Diagnosis) {
        let site = site!("diagnose", Shares);
        let (root, [own]) = Watch::new(site!("diagnose", Root));
        (Self { upstream, diagnosis: Diagnosis { root: own }, site }, Diagnosis { root })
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

    const RETURNS_HANDLE: bool = P::RETURNS_HANDLE;

    #[inline]
    fn subscribe_for_handle<S>(this: Self, subscriber: S) -> AnyCancellable
    where
        S: Subscriber<Input = P::Output, Failure = P::Failure>,
    {
        this.diagnosis.root.subscribe_for_handle(this.upstream, subscriber)
    }

    fn watch_for_handle<S>(this: Self, subscriber: S, mut node: Unwired) -> AnyCancellable
    where
        S: Subscriber<Input = P::Output, Failure = P::Failure>,
    {
        let own = node.share();
        own.link(&this.diagnosis.root);
        Self::subscribe_for_handle(this, node.probe(subscriber)).after(move || own.note_cancel())
    }

    inherit_in_place!(SINGLE; upstream: P);

    #[inline]
    fn starts_in_place(this: &Self) -> InPlace {
        P::starts_in_place(&this.upstream)
    }

    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = P::Output, Failure = P::Failure> {
        let root = &this.diagnosis.root;
        tally.watch().inspect(|outer| outer.link(root));
        tally.count(root.pull_as_root(this.upstream))
    }
}
