//! Operators as state machines: plain sequential code, for which the library keeps the rules.
//!
//! A [`Machine`] hears events from its inputs and timers, and acts through a [`Context`].
//! [`publisher()`] makes a publisher of it. The built-in operators that hold state are written the
//! same way. [Writing an operator][writing] has a timed one, and one with two inputs.
//!
#![doc = include_str!("../manual/links.md")]

mod context;
mod publisher;
mod stage;

pub use context::{Context, Machine};
pub use publisher::{MachinePublisher, publisher};
pub(crate) use stage::{EventSender, Role, Stop, launch_as};
pub use stage::{StageContext, launch};

pub use crate::primitives::input::Input;
pub use crate::protocol::{End, Signal};
