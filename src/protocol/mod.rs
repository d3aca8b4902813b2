//! The traits and values that publishers and subscribers speak in.

mod any_publisher;
mod boxed;
mod cancellable;
mod completion;
mod demand;
mod either;
mod flat_drop;
mod pacing;
mod promisee;
mod publisher;
mod pull;
mod repeating;
mod request_timing;
mod requirements;
mod scheduler;
mod signal;
mod subscriber;
mod subscription;

pub use any_publisher::AnyPublisher;
pub use boxed::BoxPublisher;
pub(crate) use boxed::{BoxSubscriber, DynSubscriber, Split};
pub(crate) use cancellable::OnCancel;
pub use cancellable::{AnyCancellable, Cancellable};
pub use completion::{Completion, Never};
pub use demand::Demand;
pub use either::Either;
pub use pacing::Pacing;
pub(crate) use promisee::Promisee;
pub use publisher::Publisher;
pub(crate) use pull::{Pull, Pulled};
pub(crate) use request_timing::RequestTiming;
pub use requirements::{CannotFail, FailsWith, Resubscribable};
pub use scheduler::Scheduler;
pub(crate) use signal::{End, Signal};
pub use subscriber::Subscriber;
pub use subscription::{AnySubscription, Subscription};
