/// Turns values of type `T` into some format, for [`encode`](super::CodecExt::encode).
#[doc(alias = "TopLevelEncoder")]
pub trait Encoder<T>: Send + 'static {
    /// The encoded form, such as `Vec<u8>`.
    type Output: Send + 'static;

    /// Why a value could not be encoded.
    type Error: Send + 'static;

    /// Encodes one value.
    fn encode(&mut self, value: T) -> Result<Self::Output, Self::Error>;
}

/// Reads values of type `T` from inputs of type `I`, for [`decode`](super::CodecExt::decode).
#[doc(alias = "TopLevelDecoder")]
pub trait Decoder<I, T>: Send + 'static {
    /// Why an input could not be decoded.
    type Error: Send + 'static;

    /// Decodes one input.
    fn decode(&mut self, input: I) -> Result<T, Self::Error>;
}
