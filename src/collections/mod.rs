//! Containers for one thread, which give their memory back after a burst and leak nothing in a panic.

mod drop_each;
pub(crate) mod key_map;
mod queue;
pub(crate) mod table;

pub(crate) use drop_each::DropEach;
pub(crate) use queue::Queue;
