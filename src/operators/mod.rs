//! The operators, by family. The structs are the publishers that they return.
//!
#![doc = include_str!("../manual/links.md")]
#![doc = include_str!("../../docs/operators.md")]

mod codec;
mod combine;
mod debug;
mod erase;
mod fallible;
mod filter;
mod flatten;
mod flow;
mod gate;
mod recover;
mod reduce;
mod share;
mod step;
mod time;
mod transform;

pub use codec::*;
pub use combine::*;
pub use debug::*;
pub use erase::*;
pub use fallible::*;
pub use filter::*;
pub use flatten::*;
pub use flow::*;
pub use recover::*;
pub use reduce::*;
pub use share::*;
pub use time::*;
pub use transform::*;
