use crate::primitives::fanout::Sender;

/// Something that an operator can send into: one of this module's subjects, a
/// [`Published`](super::Published) property, or a reference to either.
///
/// It cannot be implemented outside this crate.
pub trait Subject {
    /// The values it carries.
    type Value: Clone + Send + 'static;

    /// What it may fail with.
    type Error: Clone + Send + 'static;

    /// Not public API.
    #[doc(hidden)]
    fn inlet(this: &Self) -> Inlet<Self::Value, Self::Error>;
}

impl<S: Subject> Subject for &S {
    type Value = S::Value;
    type Error = S::Error;

    fn inlet(this: &Self) -> Inlet<S::Value, S::Error> {
        S::inlet(this)
    }
}

/// A sending handle. It is `pub` for `Subject`'s sake, and seals that trait: no path exports it.
pub struct Inlet<T, E>(pub(crate) Sender<T, E>);

debug_fields!(Inlet < T, E > {});
