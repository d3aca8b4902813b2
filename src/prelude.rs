//! The traits, and the few types that nearly every program names.
//!
//! [`Future`](crate::publishers::Future) is left out on purpose: a glob import of it would hide
//! [`std::future::Future`].

pub use crate::operators::CodecExt;
pub use crate::operators::CombineExt;
pub use crate::operators::DebugExt;
pub use crate::operators::EraseExt;
pub use crate::operators::FilterExt;
pub use crate::operators::FlattenExt;
pub use crate::operators::FlowExt;
pub use crate::operators::RateExt;
pub use crate::operators::RecoverExt;
pub use crate::operators::ReduceExt;
pub use crate::operators::RetryExt;
pub use crate::operators::ShareExt;
pub use crate::operators::SteerExt;
pub use crate::operators::TimeExt;
pub use crate::operators::TransformExt;
pub use crate::operators::TryExt;
pub use crate::operators::TryIteratorPublisher;
pub use crate::publishers::{IntoPublisher, IteratorPublisher};
pub use crate::schedulers::Scheduler;
pub use crate::subjects::{CurrentValueSubject, PassthroughSubject};
pub use crate::subscribers::AssignExt;
pub use crate::subscribers::BridgeExt;
pub use crate::subscribers::SubscribeExt;
pub use crate::{
    AnyCancellable, AnyPublisher, AnySubscription, Cancellable, Completion, Demand, Never,
    Publisher, Subscriber, Subscription,
};
