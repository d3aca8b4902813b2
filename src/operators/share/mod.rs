use crate::Publisher;

/// Operators that give many subscribers one upstream.
pub trait ShareExt: Publisher + Sized {}

impl<P: Publisher> ShareExt for P {}
