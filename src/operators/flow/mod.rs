use crate::Publisher;

/// Operators that buffer, batch and pace values.
pub trait FlowExt: Publisher + Sized {}

impl<P: Publisher> FlowExt for P {}
