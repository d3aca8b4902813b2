//! The settings in which an operator is counted. A unit of work is one value of its upstream.

use std::hint::black_box;

use futures::{Stream, StreamExt, executor, future};

use crate::counting::Work;

/// How many values a short inner has.
pub const SHORT: u64 = 4;

pub const SETTINGS: [&str; 3] = ["sequence", "subject", "inner"];

pub struct Row {
    pub family: &'static str,
    pub name: &'static str,
    /// In the order of [`SETTINGS`], and absent where one does not apply.
    pub ours: [Option<Work>; 3],
    pub peer: [Option<Work>; 3],
}

impl Row {
    /// Ours and then the peer's, for each setting in turn.
    pub fn works(&self) -> impl Iterator<Item = Work> {
        self.ours.into_iter().zip(self.peer).flat_map(|(ours, peer)| [ours, peer]).flatten()
    }
}

#[inline(always)]
pub fn take<T>(value: T) {
    black_box(value);
}

pub fn drain(stream: impl Stream) {
    executor::block_on(stream.map(take).for_each(future::ready));
}

/// Makes the rows of a family. `$p` is the upstream, of each library in turn, and `$clock` a scheduler.
///
/// The settings are `all`, `long` for those that make no sense as a short inner, `end` for what ends a
/// pipeline, and `source` for what starts one. futures is the peer on sequences, and rxrust on subjects.
macro_rules! family {
    ($family:literal, $p:ident, $clock:ident; $(
        $settings:ident $name:literal => $ours:expr $(, futures $futures:expr)? $(, rxrust $rxrust:expr)?;
    )+) => {
        vec![$($crate::settings::Row {
            family: $family,
            name: $name,
            ours: ours!($settings, $p, $clock, $ours),
            peer: {
                let [sequence, inner] = futures!($p $(, $futures)?);
                [sequence, rxrust!($p $(, $rxrust)?), inner]
            },
        }),+]
    };
}

macro_rules! ours {
    (all, $p:ident, $clock:ident, $ours:expr) => {{
        let [sequence, subject, _]: [Option<Work>; 3] = ours!(long, $p, $clock, $ours);
        let inner: Work = |size| {
            use penstock::prelude::*;
            let inner = |_| {
                let $p = (0..black_box(SHORT)).publisher();
                $ours
            };
            drop((0..size / SHORT).publisher().flat_map(inner).sink(take));
        };
        [sequence, subject, Some(inner)]
    }};
    (long, $p:ident, $clock:ident, $ours:expr) => {
        ours!(end, $p, $clock, $ours.sink_with_completion(take, drop))
    };
    (end, $p:ident, $clock:ident, $ours:expr) => {{
        let sequence: Work = |size| {
            use penstock::prelude::*;
            let ($p, $clock) = ((0..size).publisher(), TestScheduler::new());
            let _running = $ours;
            $clock.run();
        };
        let subject: Work = |size| {
            use penstock::prelude::*;
            let (subject, $clock) = (PassthroughSubject::<u64>::new(), TestScheduler::new());
            let $p = subject.publisher();
            let _running = $ours;
            $clock.advance_by(Duration::ZERO);
            (0..size).for_each(|n| subject.send(n));
            drop(subject);
            $clock.run();
        };
        [Some(sequence), Some(subject), None]
    }};
    (source, $p:ident, $clock:ident, $ours:expr) => {{
        let sequence: Work = |size| {
            use penstock::prelude::*;
            let ($p, $clock) = (0..size, TestScheduler::new());
            let _running = $ours;
            $clock.run();
        };
        [Some(sequence), None, None]
    }};
}

macro_rules! futures {
    ($p:ident) => {
        [None::<Work>; 2]
    };
    ($p:ident, $peer:expr) => {{
        use futures::{StreamExt, stream};
        let sequence: Work = |size| {
            let $p = stream::iter(0..size);
            drain($peer);
        };
        let inner: Work = |size| {
            drain(stream::iter(0..size / SHORT).flat_map(|_| {
                let $p = stream::iter(0..black_box(SHORT));
                $peer
            }));
        };
        [Some(sequence), Some(inner)]
    }};
}

macro_rules! rxrust {
    ($p:ident) => {
        None
    };
    ($p:ident, $peer:expr) => {{
        use rxrust::prelude::*;
        let work: Work = |size| {
            // It hands some of its clean-up to the runtime that it is in.
            let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
            let _context = runtime.enter();
            let mut subject = Shared::subject::<u64, penstock::Never>();
            let $p = subject.clone();
            let _running = $peer.subscribe(take);
            (0..size).for_each(|n| subject.next(n));
            subject.complete();
        };
        Some(work)
    }};
}
