use crate::Publisher;

/// Operators that handle failure.
pub trait RecoverExt: Publisher + Sized {}

impl<P: Publisher> RecoverExt for P {}
