mod coding;
mod decode;
mod encode;
mod error;
#[cfg(feature = "serde")]
mod json;
mod traits;
#[cfg(feature = "serde")]
mod unicode;

pub use decode::Decode;
pub use encode::Encode;
pub use error::CodecError;
#[cfg(feature = "serde")]
pub use json::{Json, JsonError};
pub use traits::{Decoder, Encoder};

use crate::Publisher;

/// Operators that convert values to and from a format.
///
/// The `serde` feature adds `Json`. For another format, implement [`Encoder`] or [`Decoder`].
pub trait CodecExt: Publisher + Sized {
    /// Encodes each value. The first that `encoder` refuses cancels the upstream and fails.
    ///
    /// ```
    /// use penstock::CodecError;
    /// use penstock::operators::Encoder;
    /// use penstock::prelude::*;
    ///
    /// struct Ascii;
    ///
    /// impl Encoder<char> for Ascii {
    ///     type Output = u8;
    ///     type Error = char;
    ///
    ///     fn encode(&mut self, c: char) -> Result<u8, char> {
    ///         if c.is_ascii() { Ok(c as u8) } else { Err(c) }
    ///     }
    /// }
    ///
    /// let bytes = "café".chars().publisher().encode(Ascii);
    /// assert_eq!(bytes.all_values().wait(), Err(CodecError::Invalid { index: 3, error: 'é' }));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    ///
    /// # Differences from Combine
    ///
    /// The failure is a [`CodecError`], which keeps both types and says which value was refused.
    #[doc(alias = "serialize")]
    #[track_caller]
    fn encode<C: Encoder<Self::Output>>(self, encoder: C) -> Encode<Self, C> {
        Encode::new(self, encoder)
    }

    /// Decodes each value into a `T`. The first that `decoder` refuses cancels the upstream and
    /// fails.
    ///
    /// Where `T` cannot be inferred, name it: `decode::<User, _>(Json)`.
    ///
    /// ```
    /// use penstock::operators::Decoder;
    /// use penstock::prelude::*;
    ///
    /// struct Hex;
    ///
    /// impl Decoder<&str, u8> for Hex {
    ///     type Error = std::num::ParseIntError;
    ///
    ///     fn decode(&mut self, text: &str) -> Result<u8, Self::Error> {
    ///         u8::from_str_radix(text, 16)
    ///     }
    /// }
    ///
    /// assert_eq!(["0a", "ff"].publisher().decode(Hex).all_values().wait(), Ok(vec![10, 255]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    ///
    /// # Differences from Combine
    ///
    /// The failure is a [`CodecError`], which keeps both types and says which value was refused.
    #[doc(alias = "deserialize")]
    #[track_caller]
    fn decode<T, C>(self, decoder: C) -> Decode<Self, T, C>
    where
        T: Send + 'static,
        C: Decoder<Self::Output, T>,
    {
        Decode::new(self, decoder)
    }
}

impl<P: Publisher> CodecExt for P {}
