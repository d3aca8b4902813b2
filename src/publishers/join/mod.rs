//! The cores that join publishers, and their forms for any number of members.

pub(crate) mod combine_latest;
mod members;
pub(crate) mod merge;
pub(crate) mod race;
pub(crate) mod zip;
