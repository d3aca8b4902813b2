use std::fmt::Debug;
use std::sync::Arc;

use tracing::{debug, trace, warn};

use super::report::{self, Event, Reporter};
use crate::primitives::tap::Ending;
use crate::protocol::watch::Site;
use crate::{Completion, Publisher, Subscriber};

const TARGET: &str = "penstock";

/// The publisher of [`trace`](super::DebugExt::trace).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Trace<P> {
    upstream: P,
    name: Name,
    site: Site,
}

impl<P> Trace<P> {
    #[track_caller]
    pub(super) fn new(upstream: P, name: String) -> Self {
        Self { upstream, name: Name(name.into()), site: site!("trace", Queues) }
    }
}

impl<P: Publisher<Output: Debug, Failure: Debug>> Publisher for Trace<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        report::subscribe(self.upstream, self.name, subscriber);
    }
}

#[derive(Clone, Debug)]
struct Name(Arc<str>);

impl<T: Debug, E: Debug> Reporter<T, E> for Name {
    fn report(&self, event: Event<T, E>) {
        let name = &*self.0;
        match event {
            Event::Subscribed => debug!(target: TARGET, name, "subscribed"),
            Event::Requested(demand) => trace!(target: TARGET, name, %demand, "requested"),
            Event::Value(value) => trace!(target: TARGET, name, ?value, "value"),
            Event::Ended(Ending::Completed(Completion::Finished)) => {
                debug!(target: TARGET, name, "finished");
            }
            Event::Ended(Ending::Completed(Completion::Failure(failure))) => {
                debug!(target: TARGET, name, ?failure, "failed");
            }
            Event::Ended(Ending::Cancelled) => debug!(target: TARGET, name, "cancelled"),
            Event::Ended(Ending::Abandoned) => warn!(target: TARGET, name, "abandoned"),
        }
    }
}
