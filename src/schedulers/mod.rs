//! Clocks and places to run work.

mod clock;
mod immediate;
mod job;
mod linger;
mod serial_queue;
mod thread_pool;
mod timer;
mod timetable;
mod workers;

pub use crate::protocol::Scheduler;
pub use immediate::ImmediateScheduler;
pub use serial_queue::SerialQueue;
pub use thread_pool::ThreadPool;
