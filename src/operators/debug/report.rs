//! The core of the operators that treat every event alike.

use crate::primitives::tap::{Ending, Probes};
use crate::{Demand, Publisher, Subscriber};

pub(super) enum Event<'a, T, E> {
    Subscribed,
    Requested(Demand),
    Value(&'a T),
    Ended(Ending<'a, E>),
}

/// Takes the events of one subscription. Its clones may be called at the same time.
pub(super) trait Reporter<T, E>: Clone + Send + 'static {
    fn report(&self, event: Event<T, E>);
}

pub(super) fn subscribe<P, S>(
    upstream: P,
    reporter: impl Reporter<P::Output, P::Failure>,
    subscriber: S,
) where
    P: Publisher,
    S: Subscriber<Input = P::Output, Failure = P::Failure>,
{
    probes(reporter).tap(upstream, subscriber);
}

/// Apart from `subscribe`, so that the closures' types do not name the subscriber's.
#[expect(clippy::type_complexity, reason = "an alias cannot name a closure")]
fn probes<T, E, R: Reporter<T, E>>(
    reporter: R,
) -> Probes<impl FnOnce(), impl FnMut(Demand), impl FnMut(&T), impl FnOnce(Ending<E>)> {
    let (start, requests, values) = (reporter.clone(), reporter.clone(), reporter.clone());
    Probes {
        subscribed: move || start.report(Event::Subscribed),
        requested: move |demand| requests.report(Event::Requested(demand)),
        value: move |value: &T| values.report(Event::Value(value)),
        ended: move |ending: Ending<E>| reporter.report(Event::Ended(ending)),
    }
}
