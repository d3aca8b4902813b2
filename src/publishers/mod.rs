//! Where values come from.
//!
//! | You have | Use | While there is no demand |
//! |---|---|---|
//! | One value | [`Just`] | It is held |
//! | None | [`Empty`], [`Fail`] | They complete all the same |
//! | An iterator | [`.publisher()`](IteratorPublisher) | It is not advanced |
//! | An iterator of `Result` | [`.try_publisher()`](crate::operators::TryIteratorPublisher) | It is not advanced |
//! | A collection, `Option` or `Result` | [`.publisher()`](IntoPublisher) | The values are held |
//! | Values and a completion | [`Record`] | The values are held |
//! | A callback that is called once | [`Future::lazy`], [`Future::new`] | The result is held |
//! | A listener | [`create()`] | [`Overflow`] decides |
//! | A producer that can wait | [`channel()`], [`from_receiver()`] | It waits, once the channel is full |
//! | A future | [`from_future()`], [`try_from_future()`] | Its output is held |
//! | A stream | [`from_stream()`], [`try_from_stream()`] | It is not polled |
//! | State or a future that is not `Send` | [`RunLoop::source`](crate::schedulers::RunLoop::source) | As its publisher does |
//! | A cursor | [`paginate()`] | No page is fetched |
//! | A period | [`Timer::every`] | Ticks are dropped |
//! | A delay | [`Timer::after`] | The tick is held |
//!
//! [`Deferred`] and [`using()`] make a publisher for each subscription. [`concat()`],
//! [`merge_many()`], [`zip_many()`], [`combine_latest_many()`] and [`race_many()`] join any number
//! of them. To send by hand to many subscribers, use a [subject](crate::subjects).

pub(crate) mod channel;
mod concat;
mod create;
mod deferred;
mod emitter;
mod empty;
mod fail;
mod from_receiver;
mod future;
pub(crate) mod interleave;
pub(crate) mod join;
mod just;
mod local;
mod paginate;
pub(crate) mod polled;
mod promise;
mod record;
pub(crate) mod relay;
mod sequence;
pub(crate) mod synchronous;
mod timer;
pub(crate) mod using;

pub use channel::{Channel, Sender, channel};
pub use concat::{Concat, concat};
pub use create::{Create, Overflow, create};
pub use deferred::Deferred;
pub use emitter::Emitter;
pub use empty::Empty;
pub use fail::Fail;
pub use from_receiver::{FromReceiver, from_receiver};
pub use future::{Future, LazyFuture};
pub use join::combine_latest::{CombineLatestMany, combine_latest_many};
pub use join::merge::{MergeMany, merge_many};
pub use join::race::{RaceMany, race_many};
pub use join::zip::{ZipMany, zip_many};
pub use just::Just;
pub use local::LocalFuture;
pub use paginate::{Paginate, paginate};
pub use polled::{
    FromFuture, FromStream, TryFromFuture, TryFromStream, from_future, from_stream,
    try_from_future, try_from_stream,
};
pub use promise::Promise;
pub use record::{Record, Recording};
pub(crate) use sequence::Ready;
pub use sequence::{IntoPublisher, IteratorPublisher, ResultPublisher, Sequence};
pub use timer::Timer;
pub use using::{Using, using};
