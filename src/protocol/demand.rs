use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Sub, SubAssign};

/// How many more values a subscriber is ready for.
///
/// Arithmetic saturates: it stops at [`NONE`](Self::NONE), overflows into
/// [`UNLIMITED`](Self::UNLIMITED), and leaves unlimited demand unlimited.
///
/// ```
/// use penstock::Demand;
///
/// assert_eq!(Demand::max(2) + Demand::max(3), Demand::max(5));
/// assert_eq!(Demand::max(2) - 3, Demand::NONE);
/// assert_eq!(Demand::UNLIMITED - 3, Demand::UNLIMITED);
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Demand(usize);

impl Demand {
    /// No values.
    pub const NONE: Demand = Demand(0);

    /// Every value there is.
    pub const UNLIMITED: Demand = Demand(usize::MAX);

    pub(crate) const ONE: Demand = Demand(1);

    /// At most `n` values. `usize::MAX` is the same as [`UNLIMITED`](Self::UNLIMITED).
    #[inline]
    #[must_use]
    pub const fn max(n: usize) -> Demand {
        Demand(n)
    }

    /// The number of values, or `None` when unlimited.
    #[inline]
    #[must_use]
    pub const fn limit(self) -> Option<usize> {
        if self.is_unlimited() { None } else { Some(self.0) }
    }

    /// Whether this is [`NONE`](Self::NONE).
    #[inline]
    #[must_use]
    pub const fn is_none(self) -> bool {
        self.0 == 0
    }

    /// Whether this is [`UNLIMITED`](Self::UNLIMITED).
    #[inline]
    #[must_use]
    pub const fn is_unlimited(self) -> bool {
        self.0 == usize::MAX
    }

    /// The inverse of [`max`](Self::max).
    #[inline]
    pub(crate) const fn count(self) -> usize {
        self.0
    }

    /// What must be added to reach `target`.
    #[inline]
    pub(crate) fn short_of(self, target: Demand) -> Demand {
        if self >= target { Self::NONE } else { target - self }
    }
}

impl Add<usize> for Demand {
    type Output = Demand;

    #[inline]
    fn add(self, n: usize) -> Demand {
        Demand(self.0.saturating_add(n))
    }
}

impl Sub<usize> for Demand {
    type Output = Demand;

    #[inline]
    fn sub(self, n: usize) -> Demand {
        if self.is_unlimited() { self } else { Demand(self.0.saturating_sub(n)) }
    }
}

impl Mul<usize> for Demand {
    type Output = Demand;

    #[inline]
    fn mul(self, n: usize) -> Demand {
        if self.is_unlimited() { self } else { Demand(self.0.saturating_mul(n)) }
    }
}

impl Add for Demand {
    type Output = Demand;

    #[inline]
    fn add(self, other: Demand) -> Demand {
        self + other.0
    }
}

impl Sub for Demand {
    type Output = Demand;

    #[inline]
    fn sub(self, other: Demand) -> Demand {
        self - other.0
    }
}

impl Mul for Demand {
    type Output = Demand;

    #[inline]
    fn mul(self, other: Demand) -> Demand {
        if other.is_unlimited() { other } else { self * other.0 }
    }
}

impl<T> AddAssign<T> for Demand
where
    Demand: Add<T, Output = Demand>,
{
    #[inline]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<T> SubAssign<T> for Demand
where
    Demand: Sub<T, Output = Demand>,
{
    #[inline]
    fn sub_assign(&mut self, other: T) {
        *self = *self - other;
    }
}

impl<T> MulAssign<T> for Demand
where
    Demand: Mul<T, Output = Demand>,
{
    #[inline]
    fn mul_assign(&mut self, other: T) {
        *self = *self * other;
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.limit() {
            Some(n) => write!(f, "max({n})"),
            None => f.write_str("unlimited"),
        }
    }
}

impl fmt::Debug for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
