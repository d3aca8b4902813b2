use std::hash::{BuildHasher, RandomState};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

/// Which failures [`retry_with`](super::RetryExt::retry_with) retries, how often, and after how
/// long.
///
/// ```
/// use std::io;
/// use std::time::Duration;
/// use penstock::operators::RetryPolicy;
///
/// // Waits up to 0.1, 0.2, 0.4, 0.5 and 0.5 seconds, and at least half of each.
/// let policy = RetryPolicy::new(5)
///     .backoff(Duration::from_millis(100), 2.0)
///     .max_delay(Duration::from_millis(500))
///     .jitter(0.5)
///     .when(|error: &io::Error| error.kind() == io::ErrorKind::TimedOut);
/// ```
///
/// A delay that would overflow stops at `Duration::MAX`.
#[doc(alias("Backoff", "RetrySpec", "RetryConfig"))]
#[must_use = "a policy does nothing until it is given to `retry_with`"]
pub struct RetryPolicy<E, F = fn(&E) -> bool> {
    delays: Delays,
    predicate: F,
    /// The wrapper keeps a policy as unwind safe as its predicate is.
    named_delay: AssertUnwindSafe<Option<NamedDelay<E>>>,
}

type NamedDelay<E> = Arc<dyn Fn(&E) -> Option<Duration> + Send + Sync>;

debug_fields!(RetryPolicy<E, F> { delays: Delays });

impl<E> RetryPolicy<E> {
    /// Retries any failure, with no delay, up to `retries` times: `retries + 1` attempts in all.
    pub const fn new(retries: usize) -> Self {
        let delays = Delays {
            retries,
            used: 0,
            first: Duration::ZERO,
            next: Duration::ZERO,
            healthy: None,
            factor: 1.0,
            max: Duration::MAX,
            jitter: 0.0,
            seed: None,
        };
        Self { delays, predicate: |_| true, named_delay: AssertUnwindSafe(None) }
    }
}

impl<E, F> RetryPolicy<E, F> {
    /// Waits for `delay` before every retry.
    pub const fn delay(self, delay: Duration) -> Self {
        self.backoff(delay, 1.0)
    }

    /// Waits for `first` before the first retry, and `factor` times as long before each next one.
    ///
    /// # Panics
    ///
    /// If `factor` is less than 1, or not a number.
    #[track_caller]
    pub const fn backoff(mut self, first: Duration, factor: f64) -> Self {
        assert!(factor >= 1.0, "`factor` must be at least 1");
        self.delays.first = first;
        self.delays.factor = factor;
        self
    }

    /// Never waits for longer than `max`, unless a failure [names its wait](Self::delay_from).
    pub const fn max_delay(mut self, max: Duration) -> Self {
        self.delays.max = max;
        self
    }

    /// Shortens each delay by a random part of it, up to `fraction`, so that clients that failed
    /// together do not come back together. With 1, a delay may be anything down to zero.
    ///
    /// # Panics
    ///
    /// If `fraction` is not between 0 and 1.
    #[track_caller]
    pub const fn jitter(mut self, fraction: f64) -> Self {
        assert!(0.0 <= fraction && fraction <= 1.0, "`fraction` must be between 0 and 1");
        self.delays.jitter = fraction;
        self
    }

    /// Makes the jitter repeatable, for tests. Otherwise each subscription draws its own.
    pub const fn seed(mut self, seed: u64) -> Self {
        self.delays.seed = Some(seed);
        self
    }

    /// Retries only the failures that `predicate` accepts. Any other is passed on at once.
    ///
    /// The policy is built before it meets its publisher, so write out the argument's type.
    pub fn when<G>(self, predicate: G) -> RetryPolicy<E, G>
    where
        G: FnMut(&E) -> bool + Send + 'static,
    {
        RetryPolicy { delays: self.delays, predicate, named_delay: self.named_delay }
    }

    /// Starts the count and the backoff afresh after a run that lasted `healthy` or longer, so that
    /// rare failures never end a feed.
    ///
    /// A run lasts from its subscription to its failure, whether or not it sends anything. So make
    /// `healthy` longer than an attempt to connect can take.
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::operators::RetryPolicy;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestPublisher, TestScheduler};
    ///
    /// let (feed, clock) = (TestPublisher::<u8, &str>::new(), TestScheduler::new());
    /// let policy = RetryPolicy::new(1).reset_after(Duration::from_secs(60));
    /// let _prices = feed.clone().retry_with(policy, clock.clone()).last_value();
    /// for _ in 0..10 {
    ///     clock.advance_by(Duration::from_secs(3600));
    ///     feed.fail("reset by peer");
    /// }
    /// clock.run();
    /// assert_eq!(feed.subscription_count(), 11);
    /// ```
    #[doc(alias("resetOnSuccess", "transientErrors"))]
    pub const fn reset_after(mut self, healthy: Duration) -> Self {
        self.delays.healthy = Some(healthy);
        self
    }

    /// Lets a failure name the wait before its retry, as HTTP's `Retry-After` does.
    ///
    /// With `None`, the policy's own delay applies. A named wait is kept exactly: neither `jitter`
    /// nor `max_delay` shortens it, so cap it in `delay` if its source is not trusted. It uses up a
    /// retry, and a step of the backoff, like any other. Clones of the policy share `delay`.
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::operators::RetryPolicy;
    /// use penstock::prelude::*;
    /// use penstock::publishers::Fail;
    /// use penstock::testing::TestScheduler;
    ///
    /// let clock = TestScheduler::new();
    /// let policy = RetryPolicy::new(2).delay_from(|secs: &u64| Some(Duration::from_secs(*secs)));
    /// let result = Fail::<(), _>::new(30).retry_with(policy, clock.clone()).all_values();
    /// clock.run();
    /// assert_eq!((result.wait(), clock.now()), (Err(30), Duration::from_secs(60)));
    /// ```
    #[doc(alias("retry_after", "RetryAfter"))]
    pub fn delay_from(
        mut self,
        delay: impl Fn(&E) -> Option<Duration> + Send + Sync + 'static,
    ) -> Self {
        *self.named_delay = Some(Arc::new(delay));
        self
    }

    /// Uses up one retry and returns its delay, or `None` if `failure` is final. It ended a run that
    /// had `lasted` so long.
    pub(super) fn judge(&mut self, failure: &E, lasted: Duration) -> Option<Duration>
    where
        F: FnMut(&E) -> bool,
    {
        if self.delays.healthy.is_some_and(|healthy| lasted >= healthy) {
            self.delays.used = 0;
        }
        let own = self.delays.next().filter(|_| (self.predicate)(failure))?;
        Some(self.named_delay.as_ref().and_then(|delay| delay(failure)).unwrap_or(own))
    }
}

impl<E, F: Clone> Clone for RetryPolicy<E, F> {
    fn clone(&self) -> Self {
        Self {
            delays: self.delays.clone(),
            predicate: self.predicate.clone(),
            named_delay: AssertUnwindSafe(self.named_delay.clone()),
        }
    }
}

/// The delay before each retry that is left.
#[derive(Clone, Debug)]
struct Delays {
    retries: usize,
    used: usize,
    first: Duration,
    /// It applies once a retry has been used.
    next: Duration,
    healthy: Option<Duration>,
    factor: f64,
    max: Duration,
    jitter: f64,
    /// Drawn at its first use, so that clones of a policy differ.
    seed: Option<u64>,
}

impl Iterator for Delays {
    type Item = Duration;

    fn next(&mut self) -> Option<Duration> {
        if self.used == self.retries {
            return None;
        }
        let delay = if self.used == 0 { self.first } else { self.next }.min(self.max);
        self.used += 1;
        self.next = scale(delay, self.factor).max(delay);
        let cut = scale(delay, self.jitter * self.random());
        Some(delay.saturating_sub(cut))
    }
}

impl Delays {
    /// A number from zero up to one, by SplitMix64.
    fn random(&mut self) -> f64 {
        let state = self.seed.get_or_insert_with(|| RandomState::new().hash_one(()));
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = *state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }
}

fn scale(delay: Duration, factor: f64) -> Duration {
    // Zero times infinity is not a number, which would pass for an overflow.
    if delay.is_zero() {
        return delay;
    }
    Duration::try_from_secs_f64(delay.as_secs_f64() * factor).unwrap_or(Duration::MAX)
}
