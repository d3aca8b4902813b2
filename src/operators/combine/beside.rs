//! What the operators share in which a second publisher steers the first.

use crate::protocol::Signal;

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
