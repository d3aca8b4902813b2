//! Time-based tests, written as text.

mod diagram;

use std::fmt::Display;
use std::time::Duration;

use diagram::{Diagram, Mark};

use super::publisher::Urgency;
use super::{Signal, TestPublisher, TestScheduler, TestSubscriber};
use crate::protocol::{End, Scheduler};
use crate::{Demand, Pacing, Publisher};

/// Makes publishers from marble diagrams, and checks publishers against them, in virtual time.
///
/// | Symbol | Takes | Means |
/// |---|---|---|
/// | `-` | a frame | nothing happens |
/// | a letter or digit | a frame | a value |
/// | `[text]` | a frame | a value that displays as `text`; in expected diagrams only |
/// | <code>&#124;</code> | a frame | finished |
/// | `#` | a frame | failed |
/// | `~` | a frame | abandoned |
/// | `(ab#)` | a frame | all of these, in order |
/// | a space | no time | nothing: use it to line diagrams up |
///
/// The first frame is the moment of subscription. Unlike in RxJS, a group takes one frame however
/// wide it is written.
///
/// ```
/// use std::time::Duration;
/// use penstock::prelude::*;
/// use penstock::testing::Marbles;
///
/// let marbles = Marbles::new(Duration::from_millis(10));
/// let letters = marbles.publisher("-a--b   -c|");
/// marbles.assert(letters.prefix(2), "-a--(b|)");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Marbles {
    scheduler: TestScheduler,
    frame: Duration,
}

/// How far past the expected frames and values a failing test goes, to show what came instead.
const OVERRUN: usize = 20;

impl Marbles {
    /// Diagrams in which each frame lasts `frame`, on a new [`TestScheduler`].
    ///
    /// # Panics
    ///
    /// If `frame` is zero.
    #[track_caller]
    pub fn new(frame: Duration) -> Self {
        assert!(!frame.is_zero(), "`frame` must not be zero");
        Self { scheduler: TestScheduler::new(), frame }
    }

    /// The scheduler to give to timed operators.
    pub fn scheduler(&self) -> TestScheduler {
        self.scheduler.clone()
    }

    /// How long `count` frames last.
    #[must_use]
    pub fn frames(&self, count: usize) -> Duration {
        let nanos = self.frame.as_nanos().saturating_mul(count as u128);
        Duration::from_nanos_u128(nanos.min(Duration::MAX.as_nanos()))
    }

    /// A publisher that plays `diagram` from the start for each subscription.
    ///
    /// A value that finds no demand waits for it. The pacing is [`Pacing::Unknown`], so that
    /// operators do not hold it back. Within a frame, its signals come before any timer that was
    /// set after it was subscribed to.
    ///
    /// # Panics
    ///
    /// If `diagram` is malformed, or holds a `#`.
    #[track_caller]
    #[doc(alias = "cold")]
    pub fn publisher(&self, diagram: &str) -> TestPublisher<char> {
        self.play(diagram, None)
    }

    /// Like [`publisher`](Self::publisher), with a clone of `failure` for the `#`, if there is one.
    ///
    /// # Panics
    ///
    /// If `diagram` is malformed.
    #[track_caller]
    pub fn fallible_publisher<E>(&self, diagram: &str, failure: E) -> TestPublisher<char, E>
    where
        E: Clone + Send + Sync + 'static,
    {
        self.play(diagram, Some(failure))
    }

    /// Subscribes with unlimited demand, runs the clock, and compares the signals with `expected`.
    ///
    /// Values are compared by how they display, and `#` matches any failure. A diagram that has no
    /// end says nothing about the time after its last frame: the subscription is cancelled there,
    /// so an endless publisher can be checked.
    ///
    /// # Panics
    ///
    /// If the signals or their times differ, with both diagrams drawn one above the other. Also if
    /// `expected` is malformed, or the publisher breaks a rule that [`TestSubscriber`] checks.
    #[track_caller]
    pub fn assert(&self, publisher: impl Publisher<Output: Display>, expected: &str) {
        let expected = Diagram::parse(expected, |_| None);
        let frames = expected.0.len();
        let last_frame = if expected.ends() { frames + OVERRUN } else { frames.saturating_sub(1) };
        let signals = self.record(publisher, last_frame, expected.marks().count() + OVERRUN);

        let mut actual = Diagram::default();
        let mut strays = String::new();
        for (time, mark) in signals {
            let frame = (time.as_nanos() / self.frame.as_nanos()) as usize;
            if time != self.frames(frame) {
                strays += &format!("\n  `{mark}` came at {time:?}, between two frames");
            }
            actual.extend_to(frame + 1);
            actual.0[frame].push(mark);
        }
        if !actual.ends() {
            actual.extend_to(frames);
        }
        assert!(
            strays.is_empty() && expected.marks().eq(actual.marks()),
            "marble diagrams differ (a frame is {:?})\n{}{strays}",
            self.frame,
            Diagram::compare(&expected, &actual),
        );
    }

    #[track_caller]
    fn play<E>(&self, diagram: &str, failure: Option<E>) -> TestPublisher<char, E>
    where
        E: Clone + Send + Sync + 'static,
    {
        let diagram = Diagram::parse(diagram, |mark| match mark {
            Mark::Value(text) if text.parse::<char>().is_err() => {
                Some("a publisher's values are single characters")
            }
            Mark::Failed if failure.is_none() => Some("`#` needs `fallible_publisher`"),
            _ => None,
        });
        let marbles = self.clone();
        TestPublisher::with_pacing(Pacing::Unknown).scripted(move |_, feed| {
            for (frame, mark) in diagram.marks() {
                let (line, mark, failure) = (feed.clone(), mark.clone(), failure.clone());
                let signal = move || match mark {
                    Mark::Value(text) => text.chars().for_each(|c| line.push(c, Urgency::Waits)),
                    Mark::Finished => line.end(End::Finished),
                    Mark::Failed => line.end(End::Failure(failure.expect("checked on parsing"))),
                    Mark::Abandoned => line.end(End::Abandoned),
                };
                feed.keep(marbles.scheduler.schedule_after(marbles.frames(frame), signal));
            }
        })
    }

    /// What `publisher` sends up to `last_frame`, each with its time since subscription.
    #[track_caller]
    fn record(
        &self,
        publisher: impl Publisher<Output: Display>,
        last_frame: usize,
        value_limit: usize,
    ) -> Vec<(Duration, Mark)> {
        let start = self.scheduler.now();
        let deadline = start.saturating_add(self.frames(last_frame));
        let subscriber = TestSubscriber::new(Demand::UNLIMITED)
            .cancelling_after(value_limit)
            .subscribe_to(publisher);
        let mut signals = Vec::new();
        loop {
            for signal in subscriber.take_history() {
                let mark = match signal {
                    Signal::Subscribed => continue,
                    Signal::Value(value) => Mark::Value(value.to_string()),
                    Signal::Finished => Mark::Finished,
                    Signal::Failure(_) => Mark::Failed,
                    Signal::Abandoned => Mark::Abandoned,
                };
                signals.push((self.scheduler.now() - start, mark));
            }
            if subscriber.is_released() || !self.scheduler.run_next(deadline) {
                subscriber.cancel();
                return signals;
            }
        }
    }
}
