//! Boilerplate that every operator would repeat. Nothing here hides control flow.

/// Implements `Debug` for a type that holds closures, showing only the listed fields.
///
/// `debug_fields!(Map<P, F> { upstream: P })` needs `P: Debug` and nothing of `F`.
macro_rules! debug_fields {
    ($name:ident $(<$($param:ident $(: $bound:path)?),+>)? { $($field:ident: $type:ty),* $(,)? }) => {
        impl $(<$($param $(: $bound)?),+>)? ::std::fmt::Debug for $name $(<$($param),+>)?
        where
            $($type: ::std::fmt::Debug,)*
        {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($field), &self.$field))*
                    .finish_non_exhaustive()
            }
        }
    };
}

/// Derives a publisher's pacing from its inputs.
///
/// Fields come first. Types after a `;` are inputs that a closure will make later, so only what
/// their type tells is known: `inherit_pacing!(upstream: P; Inner)`.
macro_rules! inherit_pacing {
    ($($field:ident: $type:ty),+ $(; $($later:ty),+)?) => {
        const PACING: $crate::Pacing = $crate::Pacing::Waits
            $(.and(<$type as $crate::Publisher>::PACING))+
            $($(.and(<$later as $crate::Publisher>::PACING))+)?;

        fn pacing(&self) -> $crate::Pacing {
            $crate::Pacing::Waits
                $(.and(self.$field.pacing()))+
                $($(.and(<$later as $crate::Publisher>::PACING))+)?
        }
    };
}

/// Derives from a publisher's inputs for whom it can be read in place: at most the one named first.
///
/// The inputs are listed as for `inherit_pacing!`.
macro_rules! inherit_in_place {
    ($most:ident; $($field:ident: $type:ty),+ $(; $($later:ty),+)?) => {
        const IN_PLACE: $crate::protocol::InPlace = $crate::protocol::InPlace::$most
            $(.and(<$type as $crate::Publisher>::IN_PLACE))+
            $($(.and(<$later as $crate::Publisher>::IN_PLACE))+)?;

        #[inline]
        fn in_place(this: &Self) -> $crate::protocol::InPlace {
            $crate::protocol::InPlace::$most
                $(.and(<$type as $crate::Publisher>::in_place(&this.$field)))+
                $($(.and(<$later as $crate::Publisher>::IN_PLACE))+)?
        }
    };
}
