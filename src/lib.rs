//! Apple's Combine for Rust: publishers, subscribers and explicit demand.
//!
//! A [`Publisher`] describes values that come over time, and operators make new publishers of it.
//! Nothing runs until a [`Subscriber`] subscribes, and no value comes before it is
//! [demanded](Demand). So a slow consumer slows its producer, and dropping the handle cancels
//! everything upstream. No async runtime is needed.
//!
//! ```
//! use std::time::Duration;
//! use penstock::prelude::*;
//! use penstock::publishers::Just;
//! use penstock::testing::TestScheduler;
//!
//! fn search(query: &str) -> impl Publisher<Output = String, Failure = Never> + use<> {
//!     Just::new(format!("results for {query}"))
//! }
//!
//! let (typed, clock) = (PassthroughSubject::<&str>::new(), TestScheduler::new());
//! let (screen, shown) = std::sync::mpsc::channel();
//! let _searching = typed
//!     .publisher()
//!     .debounce(Duration::from_millis(300), clock.clone())
//!     .switch_map(search)
//!     .sink(move |results| screen.send(results).unwrap());
//!
//! typed.send("we");
//! typed.send("weir");
//! clock.advance_by(Duration::from_secs(1));
//! assert_eq!(Vec::from_iter(shown.try_iter()), ["results for weir"]);
//! ```
//!
//! A function returns a pipeline as `impl Publisher`, and `+ use<>` says that it does not borrow
//! from the arguments. The subject is made with `::<&str>::new()` because its failure type defaults
//! to [`Never`] only when the type is written out.
//!
//! # Where to look
//!
//! | To | See |
//! |---|---|
//! | Copy a recipe for a common job | [`cookbook`] |
//! | Find an operator by what it does | [`operators`], by family |
//! | Find one by its Combine or Rx name | [Coming from Combine][from-combine], or search for that name |
//! | Start a pipeline | [`publishers`], or [`subjects`] to send by hand |
//! | End one | [`subscribers`] |
//! | Know what is promised, and the limits | [Demand and the rules][rules] |
//! | Handle failures, cancel, survive a panic | [Errors, cancellation and panics][errors] |
//! | Choose threads | [`schedulers`] |
//! | Use futures, streams and channels | [Async Rust, callbacks and channels][async] |
//! | Find out why nothing arrives | [When nothing arrives][diagnosis] |
//! | Test in virtual time | [`testing`] |
//! | Write an operator of your own | [Writing an operator][writing], and [`machine`] |
//! | See how it works | The rest of the [`manual`] |
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `tokio` | The `Tokio` scheduler, and polling futures on the current runtime |
//! | `serde` | The `Json` codec |
//! | `tracing` | The `trace` operator, and a warning when a subscription starts to lose values |
//! | `web` | The `Browser` scheduler, and the rest of what runs [in a browser][browser] |
//!
#![doc = include_str!("manual/links.md")]
#![warn(missing_docs)]

#[macro_use]
mod macros;

mod collections;
mod primitives;
mod protocol;
mod sync;

#[cfg(doc)]
#[doc = include_str!("../docs/cookbook.md")]
pub mod cookbook {}
pub mod diagnosis;
pub mod machine;
#[cfg(doc)]
pub mod manual;
pub mod operators;
pub mod prelude;
pub mod publishers;
pub mod schedulers;
pub mod subjects;
pub mod subscribers;
pub mod testing;

pub use operators::CodecError;
#[cfg(feature = "serde")]
pub use operators::JsonError;
pub use operators::TimeoutError;
pub use protocol::{
    AnyCancellable, AnyPublisher, AnySubscription, BoxPublisher, Cancellable, CannotFail,
    Completion, Demand, Either, FailsWith, Hint, Never, Pacing, Publisher, Resubscribable,
    SendClosure, Subscriber, Subscription,
};
pub use publishers::channel::{SendError, TrySendError};
pub use subscribers::send_to::SendToError;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
