//! Every operator, source and subscriber, each as a pipeline that is erased to one type.

/// Rows of the form `"name" [options] => pipeline`, in which `$kit` is the [`Kit`].
///
/// A name starts with that of the method, function or type it covers.
macro_rules! rows {
    ($kit:ident; $($name:literal $([$($option:ident),+])? => $pipeline:expr,)+) => {
        vec![$({
            let row = $crate::table::Row::new($name, |$kit| {
                $crate::table::describe(penstock::BoxPublisher::new($pipeline))
            });
            $(let row = $crate::table::Row { $($option: true,)+ ..row };)?
            row
        },)+]
    };
}

/// A closure that has a [`Spy`](crate::fuse::Spy), under the name given first.
macro_rules! spied {
    ($kit:ident, $spy:ident, $closure:expr) => {{
        let $spy = $kit.spy();
        $closure
    }};
}

mod ends;
mod joins;
mod single;
mod sources;

use std::fmt::Debug;

use penstock::BoxPublisher;
use penstock::prelude::*;

use crate::kit::Kit;

type Build = fn(&Kit) -> BoxPublisher<String, String>;

#[derive(Clone, Copy)]
pub struct Row {
    pub name: &'static str,
    pub build: Build,
    /// Its upstream is meant to run on after the subscriber has left.
    pub stays_connected: bool,
    /// Which values it sends is meant to depend on when they are asked for.
    pub is_lossy: bool,
    /// It needs only the first signal of the handle that feeds it.
    pub settles_early: bool,
}

impl Row {
    fn new(name: &'static str, build: Build) -> Self {
        Self { name, build, stays_connected: false, is_lossy: false, settles_early: false }
    }
}

pub fn rows() -> Vec<Row> {
    [single::rows(), joins::rows(), sources::rows(), ends::rows()].concat()
}

fn describe<T: Debug + Send, E: Debug + Send>(
    pipeline: BoxPublisher<T, E>,
) -> BoxPublisher<String, String> {
    pipeline.map(text).map_error(text).boxed()
}

fn text(signal: impl Debug) -> String {
    let text = format!("{signal:?}");
    // First, or a panic in its destructor would leak the text.
    drop(signal);
    text
}
