use crate::Publisher;

/// Operators that watch a pipeline without changing it.
pub trait DebugExt: Publisher + Sized {}

impl<P: Publisher> DebugExt for P {}
