/// The failure of [`encode`](crate::operators::CodecExt::encode) and
/// [`decode`](crate::operators::CodecExt::decode): the upstream's `E`, or the codec's `C`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum CodecError<E, C> {
    /// The upstream failed.
    #[error(transparent)]
    Upstream(E),
    /// The codec refused a value.
    #[error("the value at index {index} is invalid: {error}")]
    Invalid {
        /// The value's place in the stream, counting from zero.
        index: usize,
        /// What the codec said.
        #[source]
        error: C,
    },
}
