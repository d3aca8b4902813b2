//! The tally of a diagnosed pipeline, which does for a pull what a probe does for a subscription.

use super::counts::Counts;
use super::lease::{Lease, Share};
use super::{Site, State, Tally, Watch};
use crate::protocol::{BoxSubscriber, Origin, Pull};
use crate::sync::ThreadToken;
use crate::{Completion, Pacing, Publisher, Subscriber};

/// It has one of the two. With a share, another counter or a probe counts what the node sends.
pub(crate) struct Counter {
    lease: Lease,
    share: Share,
}

impl Watch {
    /// The tally of an operator that has been subscribed to, and so has a probe.
    #[inline]
    pub(crate) fn tally(&self) -> Counter {
        Counter { lease: Lease::NONE, share: Share::of(self) }
    }

    /// The pull of an input of this node.
    #[inline]
    pub(crate) fn pull<P: Publisher>(
        &self,
        input: P,
    ) -> impl Pull<Output = P::Output, Failure = P::Failure> + use<P> {
        let tally = self.tally_at(P::nearest_site(&input));
        P::into_pull(input, tally)
    }

    /// The pull of one of the subscribers of the diagnosis whose root this is.
    pub(crate) fn pull_as_root<P: Publisher>(
        &self,
        publisher: P,
    ) -> impl Pull<Output = P::Output, Failure = P::Failure> + use<P> {
        let subscriber = self.tally_at(Some(self.0.site.of_subscriber()));
        let source = pull_of!(subscriber, publisher);
        subscriber.count(source)
    }

    #[inline]
    fn tally_at(&self, input: Option<Site>) -> Counter {
        match input {
            Some(site) => Counter { lease: Lease::take(self, site), share: Share::NONE },
            None => self.tally(),
        }
    }
}

impl Counter {
    #[inline]
    fn node(&self) -> &Watch {
        self.lease.watch().or(self.share.watch()).expect("a counter has a lease or a share")
    }
}

impl Tally for Counter {
    type Counted<V: Pull> = Counted<V>;

    #[inline]
    fn watch(&self) -> Option<&Watch> {
        Some(self.node())
    }

    #[inline]
    fn of_input<P: Publisher>(&self, input: &P) -> Self {
        self.node().tally_at(P::nearest_site(input))
    }

    #[inline]
    fn share(&self) -> Self {
        self.node().tally()
    }

    #[inline]
    fn count<V: Pull>(self, source: V) -> Counted<V> {
        Counted { source, lease: self.lease }
    }

    #[inline]
    fn nester<V: Pull>(&self) -> fn(V) -> Counted<V> {
        |source| Counted { source, lease: Lease::NONE }
    }
}

/// It takes even a single step with `read`, so that the closures after a node run inside its delivery.
pub(crate) struct Counted<V> {
    source: V,
    /// Last, so that it outlasts those of its inputs.
    lease: Lease,
}

impl<V: Pull> Pull for Counted<V> {
    type Output = V::Output;
    type Failure = V::Failure;

    const CALLS_BACK: bool = V::CALLS_BACK;
    const MAY_SKIP: bool = V::MAY_SKIP;
    const IS_RESULT: bool = V::IS_RESULT;
    const REST: Option<Pacing> = V::REST;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<V::Output>) -> bool,
    ) -> Option<Completion<V::Failure>> {
        let entry = Entry::of(self.lease.watch());
        let end = self.source.read(
            #[inline(always)]
            |value| {
                let delivery = entry.begin_delivery(value.is_some());
                let goes_on = each(value);
                if let Some(counts) = delivery {
                    counts.end_delivery();
                }
                goes_on
            },
        );
        entry.leave();
        self.note(end)
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<V::Failure>> {
        let end = self.source.known_end();
        self.note(end)
    }

    fn origin(&self) -> Origin {
        self.source.origin()
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        self.source.ends_within(steps)
    }

    #[inline]
    fn is_suspended(&self) -> bool {
        self.source.is_suspended()
    }

    fn resume(self, subscriber: impl Subscriber<Input = V::Output, Failure = V::Failure>) {
        self.source.resume(match self.lease.into_watch() {
            Some(watch) => BoxSubscriber::new(watch.probe(subscriber)),
            None => BoxSubscriber::new(subscriber),
        });
    }
}

impl<V: Pull> Counted<V> {
    #[inline]
    fn note(&self, end: Option<Completion<V::Failure>>) -> Option<Completion<V::Failure>> {
        if let (Some(watch), Some(end)) = (self.lease.watch(), &end) {
            watch.counts().set_state(State::after(end));
        }
        end
    }
}

/// One call into a pull that may have a node. It is apart from `read`, which is compiled for each caller.
struct Entry<'a> {
    counts: Option<&'a Counts>,
    thread: ThreadToken,
}

impl<'a> Entry<'a> {
    #[inline]
    fn of(node: Option<&'a Watch>) -> Self {
        let (counts, thread) = (node.map(Watch::counts), ThreadToken::current());
        counts.inspect(|counts| counts.pulls.set_reader(Some(thread)));
        Self { counts, thread }
    }

    #[inline]
    fn begin_delivery(&self, has_value: bool) -> Option<&'a Counts> {
        self.counts.filter(|_| has_value).inspect(|counts| counts.begin_delivery(self.thread))
    }

    /// A panic skips this, which is how a lease learns of it.
    #[inline]
    fn leave(self) {
        self.counts.inspect(|counts| counts.pulls.set_reader(None));
    }
}
