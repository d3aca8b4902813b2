//! The operators that pick the least or the greatest value.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use super::reducer::{Reducer, or_fail, reducing_operator};
use crate::Publisher;
use crate::operators::fallible::sieve::Answer;
use crate::protocol::watch::Site;

/// Declares the three publishers that pick with `Extreme::$pick`.
macro_rules! extremes {
    ($pick:ident: $plain:ident $method:literal, $by:ident, $try_by:ident) => {
        #[doc = concat!("The publisher of [`", $method, "`](super::ReduceExt::", $method, ").")]
        #[derive(Clone, Debug)]
        #[must_use = "a publisher does nothing until it is subscribed to"]
        pub struct $plain<P> {
            upstream: P,
            site: Site,
        }

        impl<P> $plain<P> {
            #[track_caller]
            pub(super) fn new(upstream: P) -> Self {
                Self { upstream, site: site!($method, Thins) }
            }
        }

        impl<P: Publisher<Output: PartialOrd>> Publisher for $plain<P> {
            type Output = P::Output;
            type Failure = P::Failure;

            reducing_operator!(|this| Extreme::$pick(natural));
        }

        extremes!(@by $pick, $by, "ReduceExt", concat!($method, "_by"), Ordering);
        extremes!(
            @by $pick, $try_by, "TryExt", concat!("try_", $method, "_by"), Result<Ordering, P::Failure>
        );
    };
    (@by $pick:ident, $name:ident, $family:literal, $method:expr, $answer:ty) => {
        #[doc = concat!(
            "The publisher of [`", $method, "`](crate::operators::", $family, "::", $method, ")."
        )]
        #[derive(Clone)]
        #[must_use = "a publisher does nothing until it is subscribed to"]
        pub struct $name<P, F> {
            upstream: P,
            compare: F,
            site: Site,
        }

        debug_fields!($name<P, F> { upstream: P });

        impl<P, F> $name<P, F> {
            #[track_caller]
            pub(crate) fn new(upstream: P, compare: F) -> Self {
                Self { upstream, compare, site: site!($method, Thins) }
            }
        }

        impl<P: Publisher, F> Publisher for $name<P, F>
        where
            F: FnMut(&P::Output, &P::Output) -> $answer + Send + 'static,
        {
            type Output = P::Output;
            type Failure = P::Failure;

            reducing_operator!(|this| Extreme::$pick(this.compare));
        }
    };
}

extremes!(least: Min "min", MinBy, TryMinBy);
extremes!(greatest: Max "max", MaxBy, TryMaxBy);

struct Extreme<T, F> {
    best: Option<T>,
    compare: F,
    /// How the best so far compares with a value that replaces it. A tie keeps the earlier.
    beaten: Ordering,
}

impl<T, F> Extreme<T, F> {
    fn least(compare: F) -> Self {
        Self { best: None, compare, beaten: Ordering::Greater }
    }

    fn greatest(compare: F) -> Self {
        Self { best: None, compare, beaten: Ordering::Less }
    }
}

impl<T, E, R: Answer<Ordering, E>, F: FnMut(&T, &T) -> R> Reducer<T, E> for Extreme<T, F> {
    type Output = T;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<T, E>> {
        let (order, value) = match &self.best {
            Some(best) => or_fail((self.compare)(best, &value).about(value))?,
            None => (self.beaten, value),
        };
        if order == self.beaten {
            self.best = Some(value);
        }
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<T> {
        self.best
    }
}

/// The values' own order, in which two that cannot be compared are a tie.
fn natural<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}
