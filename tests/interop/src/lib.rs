#![doc = include_str!("../../../docs/async.md")]
