//! The few pieces that deal with threads. Everything above them is sequential code.
//!
//! | Primitive | Job |
//! |---|---|
//! | `serializer` | Runs events one at a time, on whichever thread finds it idle |
//! | `deferred` | Makes the calls to upstreams after a turn, in constant stack |
//! | `tap` | Shows an observer the signals, requests and cancel that pass |
//! | `demand_counts` | Counts demand and values, for any thread to read |
//! | `watch` | Keeps the tree of counts behind a diagnosis |
//! | `fanout` | Delivers one stream to many subscribers |
//! | `subscriber_count` | Numbers and counts its subscribers |
//! | `hub` | Runs one upstream into a fan-out while anyone holds the connection |
//! | `fork` | Sends each value to one of two subscribers, or to the one for its key |
//! | `allowance` | Lets so many uses happen in any span of time, first come first served |
//! | `claim` | Gives a value to the first of many callers |
//! | `link` | Relays demand and cancellation to an upstream that may not be there yet |
//! | `oneshot` | Holds one result until it is demanded |
//! | `hop` | Carries signals to a scheduler, in order |
//! | `task` | Polls a source that wakes it, such as a future, as demand allows |
//! | `fairness` | Lets the sources that work on one thread take turns |
//! | `closing` | Holds a successor back until what was cancelled has been released |
//! | `receipt` | Tells a timer whether its last tick is still queued downstream |
//! | `queue`, `table`, `key_map` | Collections that give their memory back after a burst |

pub(crate) mod allowance;
mod capped;
mod claim;
pub(crate) mod closing;
pub(crate) mod deferred;
pub(crate) mod demand_counts;
mod drop_each;
pub(crate) mod fairness;
pub(crate) mod fanout;
pub(crate) mod fork;
pub(crate) mod hints;
pub(crate) mod hop;
pub(crate) mod hub;
pub(crate) mod input;
pub(crate) mod key_map;
pub(crate) mod link;
pub(crate) mod oneshot;
mod producer;
mod queue;
mod reading_on;
pub(crate) mod receipt;
pub(crate) mod requested;
pub(crate) mod serializer;
mod subscriber_count;
pub(crate) mod table;
pub(crate) mod tap;
pub(crate) mod task;
pub(crate) mod unwind;
pub(crate) mod watch;

#[cfg(all(test, loom))]
pub(crate) mod models;

pub(crate) use capped::CappedLink;
pub(crate) use claim::Claim;
pub(crate) use drop_each::DropEach;
pub(crate) use link::Link;
pub(crate) use producer::Producer;
pub(crate) use queue::Queue;
pub(crate) use reading_on::ReadingOn;
