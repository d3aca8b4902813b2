//! The core of `encode` and `decode`.

use super::CodecError;
use crate::Publisher;
use crate::operators::{TransformExt, TryExt};

/// Applies `code` to each value, and fails at its first `Err` with that value's index.
pub(super) fn apply<P, U, C>(
    upstream: P,
    mut code: impl FnMut(P::Output) -> Result<U, C> + Send + 'static,
) -> impl Publisher<Output = U, Failure = CodecError<P::Failure, C>>
where
    P: Publisher,
    U: Send + 'static,
    C: Send + 'static,
{
    upstream.map_error(CodecError::Upstream).enumerate().try_map(move |(index, value)| {
        code(value).map_err(|error| CodecError::Invalid { index, error })
    })
}
