//! The joins that send a tuple.

use crate::protocol::Pull;
use crate::publishers::join::{combine_latest, zip};

/// Declares the publisher of a join of a tuple, which the module `$core` runs, and which can be
/// read in place for `$most` at most.
///
/// A bound after `where Output:` applies to the output of every member.
macro_rules! tuple_join {
    (
        $(#[$attribute:meta])*
        $name:ident in $core:ident($($most:tt)+) { first: A, $($field:ident: $member:ident),+ } where Output: $bound:path
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug)]
        #[must_use = "a publisher does nothing until it is subscribed to"]
        pub struct $name<A, $($member),+> {
            pub(super) first: A,
            $(pub(super) $field: $member,)+
            pub(super) site: $crate::protocol::watch::Site,
        }

        impl<A, $($member),+> $crate::Publisher for $name<A, $($member),+>
        where
            A: $crate::Publisher<Output: $bound>,
            $($member: $crate::Publisher<Output: $bound, Failure = A::Failure>,)+
        {
            type Output = (A::Output, $($member::Output),+);
            type Failure = A::Failure;

            located!();
            inherit_pacing!(first: A, $($field: $member),+);

            fn subscribe<S>(self, subscriber: S)
            where
                S: $crate::Subscriber<Input = Self::Output, Failure = A::Failure>,
            {
                return_if_diagnosed!(self, subscriber: S);
                $core::subscribe(self.site, (self.first, $(self.$field),+), subscriber);
            }

            inherit_in_place!($($most)+; first: A, $($field: $member),+);

            #[inline]
            fn into_pull(this: Self, tally: impl $crate::protocol::watch::Tally) -> impl Pull<Output = Self::Output, Failure = A::Failure> {
                $core::pull((this.first, $(this.$field),+), tally)
            }
        }
    };
}

tuple_join! {
    /// The publisher of [`zip`](super::CombineExt::zip).
    Zip in zip(ALWAYS zipped::<A::Failure>) { first: A, second: B } where Output: Send
}

tuple_join! {
    /// The publisher of [`zip3`](super::CombineExt::zip3).
    Zip3 in zip(ALWAYS zipped::<A::Failure>) { first: A, second: B, third: C } where Output: Send
}

tuple_join! {
    /// The publisher of [`zip4`](super::CombineExt::zip4).
    Zip4 in zip(ALWAYS zipped::<A::Failure>) { first: A, second: B, third: C, fourth: D } where Output: Send
}

tuple_join! {
    /// The publisher of [`combine_latest`](super::CombineExt::combine_latest).
    CombineLatest in combine_latest(SINGLE combined) { first: A, second: B } where Output: Clone
}

tuple_join! {
    /// The publisher of [`combine_latest3`](super::CombineExt::combine_latest3).
    CombineLatest3 in combine_latest(SINGLE combined) { first: A, second: B, third: C } where Output: Clone
}

tuple_join! {
    /// The publisher of [`combine_latest4`](super::CombineExt::combine_latest4).
    CombineLatest4 in combine_latest(SINGLE combined) { first: A, second: B, third: C, fourth: D } where Output: Clone
}
