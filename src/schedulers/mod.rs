#![doc = include_str!("../manual/links.md")]
#![doc = include_str!("../../docs/threads.md")]

#[cfg(any(doc, all(feature = "web", target_family = "wasm", target_os = "unknown")))]
mod browser;
mod clock;
mod immediate;
mod job;
mod linger;
mod run_loop;
mod serial_queue;
mod thread_pool;
mod timer;
mod timetable;
#[cfg(feature = "tokio")]
mod tokio;
pub(crate) mod waiter;
mod workers;

#[cfg(feature = "tokio")]
pub use self::tokio::Tokio;
pub use crate::protocol::Scheduler;
#[cfg(any(doc, all(feature = "web", target_family = "wasm", target_os = "unknown")))]
pub use browser::Browser;
pub use immediate::ImmediateScheduler;
pub(crate) use run_loop::Local;
pub use run_loop::{RunLoop, RunLoopScheduler};
pub use serial_queue::SerialQueue;
pub use thread_pool::ThreadPool;
