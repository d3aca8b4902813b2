use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::support::{exhaustive, race};
use crate::primitives::Link;
use crate::{AnySubscription, Cancellable, Demand, Subscription};

/// Reports each request, and `None` for a cancel.
struct Upstream(Sender<Option<Demand>>);

impl Cancellable for Upstream {
    fn cancel(&self) {
        self.0.send(None).unwrap();
    }
}

impl Subscription for Upstream {
    fn request(&self, demand: Demand) {
        self.0.send(Some(demand)).unwrap();
    }
}

fn attach_against(call: fn(&Link)) -> Receiver<Option<Demand>> {
    let (sender, calls) = channel();
    let link = Arc::new(Link::new(Demand::max(1)));
    let other = link.clone();
    race(|| link.attach(&AnySubscription::new(Upstream(sender))), move || call(&other));
    calls
}

#[test]
fn a_request_reaches_an_upstream_that_is_arriving() {
    exhaustive(|| {
        let calls = attach_against(|link| link.request(Demand::max(2)));
        assert_eq!(calls.try_iter().map(|call| call.unwrap().count()).sum::<usize>(), 3);
    });
}

#[test]
fn a_cancel_reaches_an_upstream_that_is_arriving() {
    exhaustive(|| {
        assert_eq!(attach_against(Link::cancel).try_iter().filter(Option::is_none).count(), 1);
    });
}
