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

/// Evaluates `$body`, which is reached only if the constant `$holds`.
///
/// Under `if const` alone the compiler makes no code, but still walks all that the code would call, and
/// that is most of the time that a pipeline takes to build. Through a constant pointer it does not.
macro_rules! compiled_if {
    ($holds:expr, $body:expr) => {
        (const {
            // One for each use, since the recursion limit counts how often a function leads to itself.
            #[inline(always)]
            fn call<R>(body: impl FnOnce() -> R) -> R {
                body()
            }
            if $holds { call as fn(_) -> _ } else { $crate::macros::ruled_out }
        })(
            #[inline(always)]
            || $body,
        )
    };
}

pub(crate) fn ruled_out<F, R>(_body: F) -> R {
    unreachable!("a constant rules this out")
}

/// `if const { $holds } { $then } else { $otherwise }`, with each side as in `compiled_if!`.
macro_rules! if_const {
    ($holds:expr, $then:expr, $otherwise:expr $(,)?) => {
        if const { $holds } {
            compiled_if!($holds, $then)
        } else {
            compiled_if!(!$holds, $otherwise)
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

        const PACING_IF_UPSTREAM_WAITS: $crate::Pacing = $crate::Pacing::Waits
            $(.and(<$type as $crate::Publisher>::PACING_IF_UPSTREAM_WAITS))+
            $($(.and(<$later as $crate::Publisher>::PACING_IF_UPSTREAM_WAITS))+)?;

        fn pacing(&self) -> $crate::Pacing {
            $crate::Pacing::Waits
                $(.and(self.$field.pacing()))+
                $($(.and(<$later as $crate::Publisher>::PACING))+)?
        }
    };
}

/// Derives from a publisher's inputs for whom it can be read in place: at most the one named first.
///
/// The inputs are listed as for `inherit_pacing!`. A method of `InPlace` after the first, such as
/// `windowed`, says how the fields are read.
macro_rules! inherit_in_place {
    ($most:ident $($how:ident $(::<$failure:ty>)?)?; $($field:ident: $type:ty),+ $(; $($later:ty),+)?) => {
        const NESTING: usize =
            $crate::protocol::InPlace::nesting_over(&[$(<$type as $crate::Publisher>::NESTING),+]);

        const IN_PLACE: $crate::protocol::InPlace = $crate::protocol::InPlace::$most
            .nested(Self::NESTING)
            $(.and(<$type as $crate::Publisher>::IN_PLACE))+
            $(.$how$(::<$failure>)?())?
            $($(.and(<$later as $crate::Publisher>::IN_PLACE))+)?;

        const MAY_BE_IN_PLACE: bool = $crate::protocol::InPlace::$most.nested(Self::NESTING).is_possible()
            $(&& <$type as $crate::Publisher>::MAY_BE_IN_PLACE)+
            $($(&& <$later as $crate::Publisher>::IN_PLACE.is_possible())+)?;

        #[inline]
        fn in_place(this: &Self) -> $crate::protocol::InPlace {
            const { $crate::protocol::InPlace::$most.nested(Self::NESTING) }
                $(.and(<$type as $crate::Publisher>::in_place(&this.$field)))+
                $(.$how$(::<$failure>)?())?
                $($(.and(<$later as $crate::Publisher>::IN_PLACE))+)?
        }
    };
}

/// The site of an operator that the caller is building: `site!("filter", Thins)`.
///
/// It gives the name that a user wrote, and the operator's `Flow`. Every function between the user and
/// this must be `#[track_caller]`.
macro_rules! site {
    ($name:expr, $flow:ident) => {
        $crate::protocol::watch::Site::here(
            const {
                &$crate::protocol::watch::Kind {
                    name: || $name,
                    flow: $crate::protocol::watch::Flow::$flow,
                }
            },
        )
    };
}

/// Has a publisher appear in a diagnosis under its field `site`, or the field that is named.
macro_rules! located {
    () => {
        located!(site);
    };
    ($($field:tt).+) => {
        fn site_of(this: &Self) -> Option<$crate::protocol::watch::Site> {
            Some(this.$($field).+)
        }
    };
}

/// The pull of one of the inputs of the operator that has `$tally`.
///
/// A function would add an opaque type for each operator, and halve the length of the chains that build
/// under the default recursion limit.
macro_rules! pull_of {
    ($tally:expr, $input:expr) => {{
        let input = $input;
        let tally = $tally.of_input(&input);
        $crate::Publisher::into_pull(input, tally)
    }};
}

/// Evaluates `$read` with the tally of an operator that has been subscribed to, and is about to read its
/// inputs in place. For most types of subscriber that is known to be none, and the other code is left out.
macro_rules! with_tally {
    ($subscriber:ident: $type:ty, |$tally:ident| $read:expr) => {
        with_tally!(<$type>::watch_of(&$subscriber), $type, |$tally| $read)
    };
    ($watch:expr, $type:ty, |$tally:ident| $read:expr) => {
        if const { <$type>::MAY_BE_WATCHED }
            && let Some($tally) = $watch.map(|watch| watch.tally())
        {
            compiled_if!(<$type>::MAY_BE_WATCHED, $read)
        } else {
            let $tally = $crate::protocol::watch::Uncounted;
            $read
        }
    };
}

/// For a subscriber that works for the same operator as the one in its field.
macro_rules! inherit_watch {
    ($field:ident: $type:ty) => {
        const IS_FOREIGN: bool = false;
        const MAY_BE_WATCHED: bool = <$type>::MAY_BE_WATCHED;

        #[inline]
        fn watch_of(this: &Self) -> Option<&$crate::protocol::watch::Watch> {
            <$type>::watch_of(&this.$field)
        }

        #[cfg(feature = "tracing")]
        fn operator_of(this: &Self) -> Option<$crate::protocol::watch::Site> {
            <$type>::operator_of(&this.$field)
        }
    };
}

/// Opens the `subscribe` of a public publisher: if a user's operator calls it on behalf of a diagnosed
/// pipeline, it returns by way of `subscribe_watched`. For the library's own subscribers it is no code.
macro_rules! return_if_diagnosed {
    ($publisher:ident, $subscriber:ident: $type:ty) => {
        if const { <$type as $crate::Subscriber>::IS_FOREIGN }
            && let Some(detour) = $crate::protocol::watch::Detour::end()
        {
            return compiled_if!(
                <$type as $crate::Subscriber>::IS_FOREIGN,
                detour.rejoin($publisher, $subscriber)
            );
        }
    };
}
