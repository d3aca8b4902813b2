use std::fmt::Debug;
use std::sync::Arc;

use super::report::{self, Event, Reporter};
use crate::primitives::tap::Ending;
use crate::protocol::watch::Site;
use crate::{Completion, Publisher, Subscriber};

/// The publisher of [`print`](super::DebugExt::print).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Print<P> {
    upstream: P,
    prefix: Prefix,
    site: Site,
}

impl<P> Print<P> {
    #[track_caller]
    pub(super) fn new(upstream: P, prefix: String) -> Self {
        Self { upstream, prefix: Prefix(prefix.into()), site: site!("print", Queues) }
    }
}

impl<P: Publisher<Output: Debug, Failure: Debug>> Publisher for Print<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        report::subscribe(self.upstream, self.prefix, subscriber);
    }
}

#[derive(Clone, Debug)]
struct Prefix(Arc<str>);

impl<T: Debug, E: Debug> Reporter<T, E> for Prefix {
    fn report(&self, event: Event<T, E>) {
        // Formatted first, so that a user's `Debug` does not run under the lock of stdout.
        let line = match event {
            Event::Subscribed => "receive subscription".into(),
            Event::Requested(demand) => format!("request {demand}"),
            Event::Value(value) => format!("receive value: ({value:?})"),
            Event::Ended(Ending::Completed(Completion::Finished)) => "receive finished".into(),
            Event::Ended(Ending::Completed(Completion::Failure(failure))) => {
                format!("receive error: ({failure:?})")
            }
            Event::Ended(Ending::Cancelled) => "receive cancel".into(),
            Event::Ended(Ending::Abandoned) => "abandoned".into(),
        };
        match &*self.0 {
            "" => println!("{line}"),
            prefix => println!("{prefix}: {line}"),
        }
    }
}
