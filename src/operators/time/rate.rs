use std::time::Duration;

use super::{
    CollectTime, Debounce, Limiter, MeasureInterval, Pace, SlidingTime, Throttle, Throttled,
};
use crate::Publisher;
use crate::protocol::Scheduler;

/// Operators that thin, gather, pace or measure values by when they come.
pub trait RateExt: Publisher + Sized {
    /// Sends a value, on `scheduler`, once `quiet` has passed with no newer one.
    ///
    /// ```text
    /// upstream     -1-2-3------4-|
    /// debounce(3)  --------3-----4|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, typed) = (TestScheduler::new(), PassthroughSubject::<&str>::new());
    /// let queries = typed.publisher().debounce(Duration::from_millis(300), clock.clone());
    /// let seen = TestSubscriber::attach(queries, Demand::UNLIMITED);
    ///
    /// for text in ["d", "da", "dam"] {
    ///     typed.send(text);
    ///     clock.advance_by(Duration::from_millis(200));
    /// }
    /// clock.advance_by(Duration::from_millis(100));
    /// assert_eq!(seen.values(), ["dam"]);
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, so its pacing is [`Drops`](crate::Pacing::Drops). Holds one value that
    /// is not due yet, and one that waits for demand. A failure discards the first, and the second
    /// too unless the subscriber reads to the end.
    ///
    /// # Differences from Combine
    ///
    /// A due value waits for demand, until a newer one is due. A finish makes the pending value due
    /// at once. Combine drops the value in both cases.
    #[doc(alias = "debounceTime", alias = "throttleWithTimeout")]
    #[track_caller]
    fn debounce<C: Scheduler>(self, quiet: Duration, scheduler: C) -> Debounce<Self, C> {
        Debounce { upstream: self, quiet, scheduler, site: site!("debounce", Thins) }
    }

    /// Sends at most one value in each `interval`, on `scheduler`.
    ///
    /// A value that comes while no interval is running is sent at once, and starts one. Of those
    /// that come during it, the one that `keep` names is sent when it ends, and starts the next.
    ///
    /// ```text
    /// upstream             -1-2-3-------------4--
    /// throttle(6, First)   -1-----2-----------4--
    /// throttle(6, Latest)  -1-----3-----------4--
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::operators::Throttle;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, percent) = (TestScheduler::new(), PassthroughSubject::<u8>::new());
    /// let second = Duration::from_secs(1);
    /// let shown = percent.publisher().throttle(second, clock.clone(), Throttle::Latest);
    /// let seen = TestSubscriber::attach(shown, Demand::UNLIMITED);
    ///
    /// (1..=40).for_each(|n| percent.send(n));
    /// clock.advance_by(second);
    /// assert_eq!(seen.values(), [1, 40]);
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, so its pacing is [`Drops`](crate::Pacing::Drops). Holds one value that
    /// is not due yet, and one that waits for demand. A failure discards the first, and the second
    /// too unless the subscriber reads to the end.
    ///
    /// # Differences from Combine
    ///
    /// A due value waits for demand, until a newer one is due. A finish makes the pending value due
    /// at once, without waiting for the interval to end.
    #[doc(alias = "throttleTime", alias = "throttleFirst", alias = "throttleLatest")]
    #[track_caller]
    fn throttle<C: Scheduler>(
        self,
        interval: Duration,
        scheduler: C,
        keep: Throttle,
    ) -> Throttled<Self, C> {
        Throttled { upstream: self, interval, scheduler, keep, site: site!("throttle", Thins) }
    }

    /// Sends the values of each `period` as one batch, on `scheduler`.
    ///
    /// Periods are counted from the subscription, and a value on a boundary belongs to the later
    /// one. An empty period sends nothing. A finish sends the open batch, and a failure drops it.
    ///
    /// ```text
    /// upstream         -1-2-----3-----------4-|
    /// collect_time(6)  ------[1 2]-[3]--------[4]|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, lines) = (TestScheduler::new(), PassthroughSubject::<&str>::new());
    /// let writes = lines.publisher().collect_time(Duration::from_secs(1), clock.clone());
    /// let seen = TestSubscriber::attach(writes, Demand::UNLIMITED);
    ///
    /// lines.send("open");
    /// lines.send("close");
    /// clock.advance_by(Duration::from_secs(5));
    /// assert_eq!(seen.values(), [["open", "close"]]);
    /// ```
    ///
    /// # Demand
    ///
    /// Demand counts batches, and a closed batch waits for it. An upstream that
    /// [`Waits`](crate::Pacing::Waits) is read only while there is demand, 1,024 values ahead, and
    /// is kept within 16 batches of the subscriber. Any other is asked for everything at once.
    ///
    /// # Panics
    ///
    /// If `period` is zero.
    #[doc(alias = "byTime", alias = "bufferTime")]
    #[track_caller]
    fn collect_time<C: Scheduler>(self, period: Duration, scheduler: C) -> CollectTime<Self, C> {
        assert!(!period.is_zero(), "`period` must be greater than zero");
        CollectTime {
            upstream: self,
            period,
            count: None,
            scheduler,
            site: site!("collect_time", Combines),
        }
    }

    /// Like [`collect_time`](Self::collect_time), but also sends a batch once it has `count` values.
    ///
    /// A full batch does not move the end of the period.
    ///
    /// ```text
    /// upstream                     -1-2---3-------4-|
    /// collect_time_or_count(9, 2)  ---[1 2]-[3]-----[4]|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::schedulers::ThreadPool;
    ///
    /// let hour = Duration::from_secs(3600);
    /// let rows = (1..=5).publisher().collect_time_or_count(hour, 2, ThreadPool::global());
    /// assert_eq!(rows.all_values().wait(), Ok(vec![vec![1, 2], vec![3, 4], vec![5]]));
    /// ```
    ///
    /// # Demand
    ///
    /// Demand counts batches, and a closed batch waits for it. The upstream is asked for `count`
    /// values for each. One that [`Waits`](crate::Pacing::Waits) is asked for at most 1,024 at a
    /// time, and is kept within 16 full batches of the subscriber.
    ///
    /// # Panics
    ///
    /// If `period` or `count` is zero.
    #[doc(alias = "byTimeOrCount", alias = "bufferTimeout")]
    #[track_caller]
    fn collect_time_or_count<C: Scheduler>(
        self,
        period: Duration,
        count: usize,
        scheduler: C,
    ) -> CollectTime<Self, C> {
        assert!(count > 0, "`count` must be greater than zero");
        let site = site!("collect_time_or_count", Combines);
        CollectTime { count: Some(count), site, ..self.collect_time(period, scheduler) }
    }

    /// Sends the values of the last `span` as one window, every `shift`, on `scheduler`.
    ///
    /// A window opens at the subscription and every `shift` after it, and is sent when it closes,
    /// `span` later. It holds a value that comes as it opens, but not one that comes as it closes.
    /// An empty window is not sent. A finish sends the oldest open window, which holds all that the
    /// others do, and a failure drops it. If `shift` is the longer, values between windows are
    /// dropped.
    ///
    /// ```text
    /// upstream             -1-------2-------3--------------------------
    /// sliding_time(16, 8)  ----------------[1 2]---[2 3]---[3]---------
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, readings) = (TestScheduler::new(), PassthroughSubject::<i32>::new());
    /// let second = Duration::from_secs(1);
    /// let recent = readings.publisher().sliding_time(3 * second, second, clock.clone());
    /// let seen = TestSubscriber::attach(recent, Demand::UNLIMITED);
    ///
    /// for reading in 1..=5 {
    ///     readings.send(reading);
    ///     clock.advance_by(second);
    /// }
    /// assert_eq!(seen.values(), [[1, 2, 3], [2, 3, 4], [3, 4, 5]]);
    /// ```
    ///
    /// # Demand
    ///
    /// As for [`collect_time`](Self::collect_time). A value is held once, however many windows it
    /// is in, and cloned when one of them is demanded.
    ///
    /// # Panics
    ///
    /// If `span` or `shift` is zero.
    #[doc(alias = "bufferTime", alias = "windowTime")]
    #[track_caller]
    fn sliding_time<C: Scheduler>(
        self,
        span: Duration,
        shift: Duration,
        scheduler: C,
    ) -> SlidingTime<Self, C>
    where
        Self::Output: Clone,
    {
        assert!(!span.is_zero(), "`span` must be greater than zero");
        assert!(!shift.is_zero(), "`shift` must be greater than zero");
        SlidingTime {
            upstream: self,
            span,
            shift,
            scheduler,
            site: site!("sliding_time", Combines),
        }
    }

    /// Replaces each value with the time since the one before it, or since the subscription.
    ///
    /// `scheduler` is only the clock: signals are passed on in place.
    ///
    /// ```text
    /// upstream          --a----b-c|
    /// measure_interval  --2----5-2|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, taps) = (TestScheduler::new(), PassthroughSubject::<()>::new());
    /// let gaps = taps.publisher().measure_interval(clock.clone());
    /// let seen = TestSubscriber::attach(gaps, Demand::UNLIMITED);
    ///
    /// clock.advance_by(Duration::from_secs(2));
    /// taps.send(());
    /// taps.send(());
    /// assert_eq!(seen.values(), [Duration::from_secs(2), Duration::ZERO]);
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and nothing is held.
    #[doc(alias = "measureInterval", alias = "timeInterval", alias = "elapsed")]
    #[track_caller]
    fn measure_interval<C: Scheduler>(self, scheduler: C) -> MeasureInterval<Self, C> {
        MeasureInterval { upstream: self, scheduler, site: site!("measure_interval", Queues) }
    }

    /// Passes values on no faster than `limiter` allows, and drops none.
    ///
    /// A value within the allowance is passed on at once, in place. Any other is delivered on the
    /// limiter's scheduler, at the first moment that it can be.
    ///
    /// ```text
    /// upstream            -1234--------5-|
    /// 2 in any span of 6  -12----34----5-|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::operators::Limiter;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, second) = (TestScheduler::new(), Duration::from_secs(1));
    /// let requests = (1..).publisher().pace(Limiter::new(2, second, clock.clone()));
    /// let seen = TestSubscriber::attach(requests, Demand::UNLIMITED);
    ///
    /// assert_eq!(seen.values(), [1, 2]);
    /// clock.advance_by(second);
    /// assert_eq!(seen.values(), [1, 2, 3, 4]);
    /// ```
    ///
    /// To count retries too, put it inside what is retried: `Just::new(request).pace(limiter)`, then
    /// the call, then `retry`.
    ///
    /// # Demand
    ///
    /// Allowance is used only for a value that is demanded. An upstream that
    /// [`Waits`](crate::Pacing::Waits) is asked for one value at a time. Any other is asked for
    /// everything, and its values queue without limit, so the result always `Waits`. A failure
    /// follows the values before it, unless the subscriber limits its own demand and has none.
    #[doc(alias = "rate_limit", alias = "ratelimit", alias = "delayElements", alias = "metered")]
    #[track_caller]
    fn pace(self, limiter: Limiter) -> Pace<Self> {
        Pace { upstream: self, limiter, site: site!("pace", Queues) }
    }
}

impl<P: Publisher> RateExt for P {}
