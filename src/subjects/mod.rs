//! Publishers that you send into by hand.
//!
//! A subject is a cheap handle: its clones send to the same subscribers, who are served in the
//! order they subscribed. A send from inside a callback is queued until that callback returns, so
//! every subscriber sees one order.
//!
//! The default of `E = Never` applies only when the type is written out, as in
//! `PassthroughSubject::<u8>::new()`.
//!
//! # Threads
//!
//! A send that finds another thread delivering leaves its value to that thread, and may return
//! before it is delivered. Once 1,024 values have been left in one go, senders wait for them to be
//! delivered, unless that would deadlock. So a callback must not wait for a sender.
//!
//! # Ending
//!
//! Dropping the last handle finishes the subject, as with a channel, or abandons it if that happens
//! in a panic. A handle kept inside a pipeline counts. The [`SubjectPublisher`] view does not.
//!
//! As a [`Subscriber`](crate::Subscriber), a subject asks its upstream for everything, ends as that
//! ends, and cancels it if it is completed first.

mod current_value;
mod handle;
mod observable_object;
mod passthrough;
mod published;
mod replay;
mod subject;
mod view;

pub use current_value::CurrentValueSubject;
pub use observable_object::ObservableObject;
pub use passthrough::PassthroughSubject;
pub use published::Published;
pub use replay::ReplaySubject;
pub(crate) use subject::Inlet;
pub use subject::Subject;
pub use view::SubjectPublisher;
