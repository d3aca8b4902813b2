//! Publishers, subscribers and explicit demand.

#![warn(missing_docs)]

#[macro_use]
mod macros;

mod protocol;
mod sync;

pub mod schedulers;
pub mod testing;

pub use protocol::{
    AnyCancellable, AnyPublisher, AnySubscription, BoxPublisher, Cancellable, Completion, Demand,
    Either, Never, Pacing, Publisher, Subscriber, Subscription,
};
