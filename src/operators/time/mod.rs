mod alarm;
mod collect_time;
mod deadline;
mod debounce;
mod delay;
mod intake;
mod limiter;
mod measure_interval;
mod on_idle;
mod pace;
mod par_map;
mod pending_end;
mod rate;
mod receive_on;
mod sliding_time;
mod subscribe_on;
mod throttle;
mod timeout;
mod watchdog;

use std::time::Duration;

pub use collect_time::CollectTime;
pub use deadline::{Deadline, DeadlineWith};
pub use debounce::Debounce;
pub use delay::Delay;
pub use limiter::Limiter;
pub use measure_interval::MeasureInterval;
pub use on_idle::OnIdle;
pub use pace::Pace;
pub use par_map::ParMap;
pub use rate::RateExt;
pub use receive_on::ReceiveOn;
pub use sliding_time::SlidingTime;
pub use subscribe_on::SubscribeOn;
pub use throttle::{Throttle, Throttled};
pub use timeout::{Timeout, TimeoutError, TimeoutFinish, TimeoutWith};

use crate::protocol::Scheduler;
use crate::{Demand, Publisher};

/// Operators that involve a scheduler: its threads, or its clock.
pub trait TimeExt: Publisher + Sized {
    /// Delivers values and the completion on `scheduler`, in order, even on a pool.
    ///
    /// The subscription is handed down at once, and requests go upstream from the thread that makes
    /// them, which may be the scheduler's. A source that blocks therefore wants
    /// [`subscribe_on`](Self::subscribe_on) as well. If the scheduler drops the work, the subscriber
    /// is abandoned.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::schedulers::SerialQueue;
    ///
    /// let thread = (0..1)
    ///     .publisher()
    ///     .receive_on(SerialQueue::new("ui"))
    ///     .map(|_| std::thread::current().name().map(String::from));
    /// assert_eq!(thread.all_values().wait(), Ok(vec![Some("ui".into())]));
    /// ```
    ///
    /// # Demand
    ///
    /// Never asks for more than its subscriber did, and drops nothing. An upstream that
    /// [`Waits`](crate::Pacing::Waits) is kept at most 1,024 values ahead. Any other is given the
    /// whole demand, and its values queue. [`capacity`](ReceiveOn::capacity) sets a bound for both.
    #[doc(alias = "receive", alias = "observeOn", alias = "publishOn")]
    #[track_caller]
    fn receive_on<C: Scheduler>(self, scheduler: C) -> ReceiveOn<Self, C> {
        ReceiveOn { upstream: self, scheduler, capacity: None, site: site!("receive_on", Queues) }
    }

    /// Subscribes to the upstream, and makes each request of it, on `scheduler`.
    ///
    /// That is where a synchronous source then does its work. The subscription is handed down at
    /// once, and values are passed on from the thread that sends them. If the scheduler drops the
    /// work, the subscriber is abandoned.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::schedulers::SerialQueue;
    ///
    /// let thread = (0..1)
    ///     .publisher()
    ///     .map(|_| std::thread::current().name().map(String::from))
    ///     .subscribe_on(SerialQueue::new("disk"));
    /// assert_eq!(thread.all_values().wait(), Ok(vec![Some("disk".into())]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and nothing is held. Requests that wait for the scheduler together are
    /// added up. A subject has no subscriber, and so drops its values, until the scheduler has run.
    ///
    /// # Differences from Combine
    ///
    /// A cancel does not go through the scheduler, where it would wait behind the source that it is
    /// meant to stop.
    #[doc(alias = "subscribeOn")]
    #[track_caller]
    fn subscribe_on<C: Scheduler>(self, scheduler: C) -> SubscribeOn<Self, C> {
        SubscribeOn { upstream: self, scheduler, site: site!("subscribe_on", Queues) }
    }

    /// Delivers each value, and the finish or failure, `delay` later, in order, on `scheduler`.
    ///
    /// ```text
    /// upstream  -1-2-----3-|
    /// delay(3)  ----1-2-----3-|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let clock = TestScheduler::new();
    /// let late = [1, 2].publisher().delay(Duration::from_secs(3), clock.clone());
    /// let seen = TestSubscriber::attach(late, Demand::UNLIMITED);
    ///
    /// clock.advance_by(Duration::from_secs(2));
    /// assert!(seen.values().is_empty());
    /// clock.advance_by(Duration::from_secs(1));
    /// assert_eq!(seen.values(), [1, 2]);
    /// ```
    ///
    /// # Demand
    ///
    /// Never asks for more than its subscriber did, and drops nothing. An upstream that
    /// [`Waits`](crate::Pacing::Waits) is kept at most 1,024 values ahead, so a longer sequence
    /// passes at that many for each `delay`. Any other is given the whole demand.
    /// [`capacity`](Delay::capacity) sets a bound for both.
    #[track_caller]
    fn delay<C: Scheduler>(self, delay: Duration, scheduler: C) -> Delay<Self, C> {
        Delay { upstream: self, delay, scheduler, capacity: None, site: site!("delay", Queues) }
    }

    /// Cancels the upstream and fails if a value that was asked for does not come within `limit`.
    ///
    /// The clock starts again after each value. It fires even while the upstream is blocked,
    /// provided that `scheduler` has a thread free. A scheduler that ignores delays fires at once.
    ///
    /// ```text
    /// upstream    -1--2-------3
    /// timeout(4)  -1--2---X
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::{TimeoutError, publishers::Empty, schedulers::ThreadPool};
    ///
    /// let reply = Empty::<String, Never>::never();
    /// let reply = reply.timeout(Duration::from_millis(5), ThreadPool::global());
    /// assert_eq!(reply.first_value().wait(), Err(TimeoutError::Elapsed));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and nothing is held.
    ///
    /// # Differences from Combine
    ///
    /// - It fails. Combine's quiet finish is [`timeout_finish`](Self::timeout_finish).
    /// - The clock runs only while there is demand, and not while the subscriber is busy with a
    ///   value. A slow subscriber is not blamed on the upstream.
    /// - `scheduler` only keeps the time. Signals are passed on in place, with no hop, so add
    ///   [`receive_on`](Self::receive_on) if their thread matters.
    #[track_caller]
    fn timeout<C: Scheduler>(self, limit: Duration, scheduler: C) -> Timeout<Self, C> {
        Timeout { upstream: self, limit, scheduler, site: site!("timeout", Queues) }
    }

    /// A [`timeout`](Self::timeout) that fails with an error of the upstream's own type.
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::{publishers::Empty, schedulers::ThreadPool};
    ///
    /// let reply = Empty::<String, &str>::never();
    /// let reply = reply.timeout_with(Duration::from_millis(5), ThreadPool::global(), || "too slow");
    /// assert_eq!(reply.first_value().wait(), Err("too slow"));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and nothing is held.
    ///
    /// # Differences from Combine
    ///
    /// The clock and the threads are those of [`timeout`](Self::timeout).
    #[doc(alias = "customError")]
    #[track_caller]
    fn timeout_with<C, F>(
        self,
        limit: Duration,
        scheduler: C,
        make_error: F,
    ) -> TimeoutWith<Self, C, F>
    where
        C: Scheduler,
        F: FnOnce() -> Self::Failure + Send + 'static,
    {
        TimeoutWith {
            upstream: self,
            limit,
            scheduler,
            make_error,
            site: site!("timeout_with", Queues),
        }
    }

    /// A [`timeout`](Self::timeout) that finishes instead of failing.
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::{publishers::Empty, testing::TestScheduler};
    ///
    /// let clock = TestScheduler::new();
    /// let replies = [1, 2].publisher().append(Empty::never());
    /// let replies = replies.timeout_finish(Duration::from_secs(5), clock.clone()).all_values();
    /// clock.advance_by(Duration::from_secs(5));
    /// assert_eq!(replies.wait(), Ok(vec![1, 2]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and nothing is held.
    ///
    /// # Differences from Combine
    ///
    /// The clock and the threads are those of [`timeout`](Self::timeout).
    #[doc(alias = "timeout")]
    #[track_caller]
    fn timeout_finish<C: Scheduler>(self, limit: Duration, scheduler: C) -> TimeoutFinish<Self, C> {
        TimeoutFinish { upstream: self, limit, scheduler, site: site!("timeout_finish", Queues) }
    }

    /// Sends a report, once, each time the upstream has been quiet for `silence`, and goes on.
    ///
    /// The wait for the first value counts too. The clock and the threads are those of
    /// [`timeout`](Self::timeout).
    ///
    /// ```text
    /// upstream    -1-2----------3-----4|
    /// on_idle(4)  -1-2---r------3---r-4|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, feed) = (TestScheduler::new(), PassthroughSubject::<&str>::new());
    /// let status = feed.publisher().on_idle(Duration::from_secs(5), clock.clone(), || "no signal");
    /// let seen = TestSubscriber::attach(status, Demand::UNLIMITED);
    ///
    /// feed.send("north");
    /// clock.advance_by(Duration::from_secs(60));
    /// feed.send("east");
    /// assert_eq!(seen.values(), ["north", "no signal", "east"]);
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on. A report uses up demand that the upstream has already been given, so one value
    /// may have to be held.
    #[doc(alias = "watchdog")]
    #[track_caller]
    fn on_idle<C, F>(self, silence: Duration, scheduler: C, make_report: F) -> OnIdle<Self, C, F>
    where
        C: Scheduler,
        F: FnMut() -> Self::Output + Send + 'static,
    {
        OnIdle { upstream: self, silence, scheduler, make_report, site: site!("on_idle", Combines) }
    }

    /// Cancels the upstream and fails if it has not ended within `limit` of the subscription.
    ///
    /// Unlike that of [`timeout`](Self::timeout), the clock is not restarted by values, and runs
    /// whether or not there is demand. `scheduler` only keeps the time, and needs a free thread. A
    /// `limit` of zero has run out as soon as the scheduler runs.
    ///
    /// ```text
    /// upstream     -1--2--3--4
    /// deadline(8)  -1--2--3X
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::{TimeoutError, publishers::Timer, testing::TestScheduler};
    ///
    /// let (clock, second) = (TestScheduler::new(), Duration::from_secs(1));
    /// let ticks = Timer::every(second, clock.clone()).deadline(5 * second, clock.clone());
    /// let last = ticks.last_value();
    /// clock.advance_by(5 * second);
    /// assert_eq!(last.wait(), Err(TimeoutError::Elapsed));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and nothing is held.
    #[doc(alias = "completionTimeout", alias = "withTimeout")]
    #[track_caller]
    fn deadline<C: Scheduler>(self, limit: Duration, scheduler: C) -> Deadline<Self, C> {
        Deadline { upstream: self, limit, scheduler, site: site!("deadline", Queues) }
    }

    /// A [`deadline`](Self::deadline) that fails with an error of the upstream's own type.
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::{publishers::Empty, schedulers::ThreadPool};
    ///
    /// let job = Empty::<String, &str>::never();
    /// let job = job.deadline_with(Duration::from_millis(5), ThreadPool::global(), || "too slow");
    /// assert_eq!(job.all_values().wait(), Err("too slow"));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and nothing is held.
    #[doc(alias = "completionTimeout", alias = "withTimeout")]
    #[track_caller]
    fn deadline_with<C, F>(
        self,
        limit: Duration,
        scheduler: C,
        make_error: F,
    ) -> DeadlineWith<Self, C, F>
    where
        C: Scheduler,
        F: FnOnce() -> Self::Failure + Send + 'static,
    {
        let site = site!("deadline_with", Queues);
        DeadlineWith { deadline: Deadline { upstream: self, limit, scheduler, site }, make_error }
    }

    /// Runs `transform` on up to `max` threads of `scheduler`, and sends the results in order.
    ///
    /// A value starts as soon as a thread is free. Those that have to wait are handed over in
    /// batches, which it sizes by how long `transform` takes, so cheap work pays too.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::schedulers::ThreadPool;
    ///
    /// let squares = (1..=4).publisher().par_map(Demand::max(2), ThreadPool::global(), |n| n * n);
    /// assert_eq!(squares.all_values().wait(), Ok(vec![1, 4, 9, 16]));
    /// ```
    ///
    /// The upstream's failure follows the results of the values before it. A panic in `transform`
    /// abandons the subscriber. Results are delivered, and more values are asked for, from the
    /// scheduler's threads, so a source that blocks wants [`subscribe_on`](Self::subscribe_on), and a
    /// slow subscriber [`receive_on`](Self::receive_on).
    ///
    /// # Demand
    ///
    /// Works four batches ahead for each thread. A batch is one value if the work is slow, and at
    /// most 512. There are never more than 16,384 values in all. An upstream that is not known to
    /// [wait](crate::Pacing::Waits) is asked for the subscriber's demand if that is more.
    ///
    /// # Panics
    ///
    /// If `max` is zero.
    #[doc(alias = "parallel", alias = "par_iter", alias = "parMap", alias = "mapParallel")]
    #[track_caller]
    fn par_map<U, C, F>(self, max: Demand, scheduler: C, transform: F) -> ParMap<Self, C, F>
    where
        C: Scheduler,
        F: Fn(Self::Output) -> U + Send + Sync + 'static,
        U: Send + 'static,
    {
        assert!(!max.is_none(), "`max` must be at least 1");
        ParMap { upstream: self, max, scheduler, transform, site: site!("par_map", Queues) }
    }
}

impl<P: Publisher> TimeExt for P {}
