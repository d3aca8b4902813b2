//! What the operators share in which a second publisher steers the first.

use std::marker::PhantomData;

use crate::operators::step::{Step, StepPull};
use crate::protocol::watch::Tally;
use crate::protocol::{Pull, Signal};
use crate::publishers::relay::Chain;
use crate::{Completion, Publisher};

pub(super) enum Event<T, U, E> {
    Upstream(Signal<T, E>),
    Other(Signal<U, E>),
}

/// Declares the publisher of such an operator.
macro_rules! steered {
    ($(#[$attribute:meta])* $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Debug)]
        #[must_use = "a publisher does nothing until it is subscribed to"]
        pub struct $name<P, Q> {
            pub(super) upstream: P,
            pub(super) other: Q,
            pub(super) site: $crate::protocol::watch::Site,
        }
    };
}
pub(super) use steered;

/// Implements the items of `Publisher` for reading such an operator in place, given what follows the
/// value of `other`, or its finish with none: a publisher, or else the finish.
///
/// That takes an `other` whose result is at hand. A longer one takes turns with the upstream.
macro_rules! steered_in_place {
    (|$upstream:ident, $value:ident| $then:expr) => {
        const IN_PLACE: $crate::protocol::InPlace =
            $crate::protocol::InPlace::TO_THE_END.and(P::IN_PLACE).and(Q::IN_PLACE.at_hand());
        const MAY_BE_IN_PLACE: bool = P::MAY_BE_IN_PLACE && Q::MAY_BE_IN_PLACE;

        #[inline]
        fn in_place(this: &Self) -> $crate::protocol::InPlace {
            let other = Q::in_place(&this.other).at_hand();
            $crate::protocol::InPlace::TO_THE_END.and(P::in_place(&this.upstream)).and(other)
        }

        #[inline]
        fn into_pull(
            this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl $crate::protocol::Pull<Output = Self::Output, Failure = Self::Failure> {
            let $upstream = this.upstream;
            $crate::operators::combine::beside::after(this.other, |$value| $then, tally)
        }
    };
}
pub(super) use steered_in_place;

#[inline]
pub(super) fn after<Q: Publisher, R: Publisher<Failure = Q::Failure>>(
    other: Q,
    then: impl FnOnce(Option<Q::Output>) -> Option<R> + Send + 'static,
    tally: impl Tally,
) -> impl Pull<Output = R::Output, Failure = Q::Failure> {
    let kept =
        StepPull { source: pull_of!(tally, other), step: Keep::<_, R::Output>(None, PhantomData) };
    let later = tally.share();
    tally.count(Chain::new(kept, move |StepPull { source, step: Keep(value, _) }, end| {
        drop(source);
        if let Completion::Finished = end {
            return then(value).map(|upstream| pull_of!(later, upstream)).ok_or(end);
        }
        // First: Rust leaks a return value if a local's destructor panics after it is made.
        drop((value, then));
        Err(end)
    }))
}

/// Keeps the last value, and sends no `U`.
struct Keep<T, U>(Option<T>, PhantomData<fn() -> U>);

impl<T, U, E> Step<T, E> for Keep<T, U> {
    type Output = U;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<U> {
        self.0 = Some(value);
        None
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
