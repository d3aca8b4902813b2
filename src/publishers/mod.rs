//! Where values come from.

mod concat;
mod deferred;
mod empty;
mod fail;
mod future;
mod just;
mod paginate;
mod promise;
mod record;
mod sequence;
pub(crate) mod synchronous;
mod timer;
mod using;

pub use crate::bridges::{
    Channel, Create, Emitter, FromFuture, FromReceiver, FromStream, Overflow, Sender,
    TryFromFuture, TryFromStream, channel, create, from_future, from_receiver, from_stream,
    try_from_future, try_from_stream,
};
pub use concat::{Concat, concat};
pub use deferred::Deferred;
pub use empty::Empty;
pub use fail::Fail;
pub use future::{Future, LazyFuture};
pub use just::Just;
pub use paginate::{Paginate, paginate};
pub use promise::Promise;
pub use record::{Record, Recording};
pub use sequence::{IntoPublisher, IteratorPublisher, ResultPublisher, Sequence};
pub use timer::Timer;
pub use using::{Using, using};

pub use crate::operators::many::*;
