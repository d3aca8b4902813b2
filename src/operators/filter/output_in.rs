use std::ops::{Bound, RangeBounds};

use crate::operators::gate::{Gate, Verdict, gate_operator};
use crate::protocol::watch::Site;
use crate::{Demand, Publisher};

/// The publisher of [`output_in`](super::FilterExt::output_in) and
/// [`output_at`](super::FilterExt::output_at).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct OutputIn<P> {
    upstream: P,
    gate: Window,
    site: Site,
}

impl<P> OutputIn<P> {
    pub(super) fn new(upstream: P, range: impl RangeBounds<usize>, site: Site) -> Self {
        Self { upstream, gate: Window::new(range), site }
    }
}

impl<P: Publisher> Publisher for OutputIn<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

/// What is left of the range.
#[derive(Clone, Debug)]
struct Window {
    skip: usize,
    /// `None` if it has no end.
    take: Option<usize>,
}

impl Window {
    fn new(range: impl RangeBounds<usize>) -> Self {
        let skip = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let take = match range.end_bound() {
            Bound::Included(&end) if end < skip => Some(0),
            Bound::Included(&end) => (end - skip).checked_add(1),
            Bound::Excluded(&end) => Some(end.saturating_sub(skip)),
            Bound::Unbounded => None,
        };
        Self { skip, take }
    }
}

impl<T, E> Gate<T, E> for Window {
    type Output = T;

    fn is_shut(&self) -> bool {
        self.take == Some(0)
    }

    fn capacity(&self) -> Demand {
        self.take.map_or(Demand::UNLIMITED, |take| Demand::max(self.skip) + take)
    }

    #[inline]
    fn judge(&mut self, value: T) -> Verdict<T, E> {
        if self.skip > 0 {
            self.skip -= 1;
            return Verdict::Skip;
        }
        self.take = self.take.map(|take| take - 1);
        if self.take == Some(0) { Verdict::Last(value) } else { Verdict::Pass(value) }
    }
}
