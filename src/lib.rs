//! Publishers, subscribers and explicit demand.

#![warn(missing_docs)]

#[macro_use]
mod macros;

mod bridges;
mod primitives;
mod protocol;
mod sync;

pub mod operators;
pub mod prelude;
pub mod publishers;
pub mod schedulers;
pub mod subjects;
pub mod subscribers;
pub mod testing;

pub use bridges::{SendError, SendToError, TrySendError};
pub use operators::CodecError;
#[cfg(feature = "serde")]
pub use operators::JsonError;
pub use operators::TimeoutError;
pub use protocol::{
    AnyCancellable, AnyPublisher, AnySubscription, BoxPublisher, Cancellable, CannotFail,
    Completion, Demand, Either, FailsWith, Never, Pacing, Publisher, Resubscribable, Subscriber,
    Subscription,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
