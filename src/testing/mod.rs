#![doc = include_str!("../../docs/testing.md")]

mod conformance;
mod history;
mod marbles;
mod publisher;
mod rule;
mod scheduler;
mod subscriber;

pub use conformance::{
    Conformance, check_operator, check_source, check_timed_operator, check_timed_source,
};
pub use history::{Call, Signal};
pub use marbles::Marbles;
pub use publisher::TestPublisher;
pub use scheduler::TestScheduler;
pub use subscriber::TestSubscriber;
