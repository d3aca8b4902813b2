//! Tools for testing publishers, operators and code that uses them.

mod conformance;
mod history;
mod publisher;
mod rule;
mod scheduler;
mod subscriber;

pub use conformance::{
    Conformance, check_operator, check_source, check_timed_operator, check_timed_source,
};
pub use history::{Call, Signal};
pub use publisher::TestPublisher;
pub use scheduler::TestScheduler;
pub use subscriber::TestSubscriber;
