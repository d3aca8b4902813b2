use std::hash::{BuildHasher, RandomState};
use std::marker::PhantomData;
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
    failure: PhantomData<fn(E)>,
}

debug_fields!(RetryPolicy<E, F> { delays: Delays });

impl<E> RetryPolicy<E> {
    /// Retries any failure, with no delay, up to `retries` times: `retries + 1` attempts in all.
    pub const fn new(retries: usize) -> Self {
        let delays = Delays {
            retries,
            next: Duration::ZERO,
            factor: 1.0,
            max: Duration::MAX,
            jitter: 0.0,
            seed: None,
        };
        Self { delays, predicate: |_| true, failure: PhantomData }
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
        self.delays.next = first;
        self.delays.factor = factor;
        self
    }

    /// Never waits for longer than `max`.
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
        RetryPolicy { delays: self.delays, predicate, failure: PhantomData }
    }

    /// Uses up one retry and returns its delay, or `None` if `failure` is final.
    pub(super) fn judge(&mut self, failure: &E) -> Option<Duration>
    where
        F: FnMut(&E) -> bool,
    {
        self.delays.next().filter(|_| (self.predicate)(failure))
    }
}

impl<E, F: Clone> Clone for RetryPolicy<E, F> {
    fn clone(&self) -> Self {
        Self {
            delays: self.delays.clone(),
            predicate: self.predicate.clone(),
            failure: PhantomData,
        }
    }
}

/// The delay before each retry that is left.
#[derive(Clone, Debug)]
struct Delays {
    retries: usize,
    next: Duration,
    factor: f64,
    max: Duration,
    jitter: f64,
    /// Drawn at its first use, so that clones of a policy differ.
    seed: Option<u64>,
}

impl Iterator for Delays {
    type Item = Duration;

    fn next(&mut self) -> Option<Duration> {
        self.retries = self.retries.checked_sub(1)?;
        let delay = self.next.min(self.max);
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
