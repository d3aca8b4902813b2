//! A server that the test answers by hand, and the ways to watch and end a job.

use std::fmt::Debug;

use penstock::prelude::*;
use penstock::testing::{Signal, TestPublisher, TestSubscriber};

use crate::support::Log;

pub type Error = &'static str;

/// Takes requests with an argument `A`, which are numbered from zero as they are subscribed to.
pub struct Endpoint<A, T> {
    arguments: Log<A>,
    replies: TestPublisher<T, Error>,
}

impl<A: Send + 'static, T: Send + 'static> Endpoint<A, T> {
    pub fn new() -> Self {
        Self { arguments: Log::new(), replies: TestPublisher::new() }
    }

    /// The function that makes a request.
    pub fn caller(&self) -> impl Fn(A) -> TestPublisher<T, Error> + Clone + use<A, T> {
        let (record, replies) = (self.arguments.writer(), self.replies.clone());
        move |argument| {
            record(argument);
            replies.clone()
        }
    }

    /// The arguments of the requests made since this was last called.
    pub fn asked(&self) -> Vec<A> {
        self.arguments.take()
    }

    pub fn in_flight(&self) -> usize {
        self.replies.subscriber_count()
    }

    pub fn answer(&self, request: usize, reply: T) {
        self.answer_all(request, [reply]);
    }

    pub fn answer_all(&self, request: usize, replies: impl IntoIterator<Item = T>) {
        let request = self.replies.nth(request);
        replies.into_iter().for_each(|reply| request.send(reply));
        request.finish();
    }

    pub fn fail(&self, request: usize, error: Error) {
        self.replies.nth(request).fail(error);
    }
}

/// Subscribes as a sink does, with unlimited demand.
pub fn watch<P: Publisher>(publisher: P) -> TestSubscriber<P::Output, P::Failure> {
    TestSubscriber::attach(publisher, Demand::UNLIMITED)
}

/// The two ways in which a job is cut short.
#[derive(Clone, Copy, Debug)]
pub enum Cut {
    Failure,
    Cancel,
}

impl Cut {
    pub const BOTH: [Self; 2] = [Self::Failure, Self::Cancel];

    /// Calls `fail` or cancels, and checks that `subscriber` hears that alone and is released.
    #[track_caller]
    pub fn apply<T: Debug + PartialEq>(
        self,
        subscriber: &TestSubscriber<T, Error>,
        fail: impl FnOnce(Error),
    ) {
        subscriber.take_history();
        let expected = match self {
            Self::Failure => {
                fail("down");
                vec![Signal::Failure("down")]
            }
            Self::Cancel => {
                subscriber.cancel();
                vec![]
            }
        };
        assert_eq!(subscriber.take_history(), expected, "{self:?}");
        assert!(subscriber.is_released(), "{self:?}");
    }
}
