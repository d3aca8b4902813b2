use serde::Serialize;
use serde::de::DeserializeOwned;

use super::unicode::{self, Malformed};
use super::{Decoder, Encoder};

/// The JSON codec. It needs the `serde` feature.
///
/// It encodes to `Vec<u8>`, and decodes one document from each input, which may be text or bytes.
/// Bytes may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A legacy code page is
/// not guessed: the error says where the input stops being UTF-8.
///
/// ```
/// use penstock::CodecError;
/// use penstock::operators::Json;
/// use penstock::prelude::*;
///
/// let lists = ["[1, 2]", "[3, x]"].publisher().decode::<Vec<u8>, _>(Json);
/// let Err(CodecError::Invalid { index, error }) = lists.all_values().wait() else { panic!() };
/// assert_eq!((index, error.line(), error.column()), (1, 1, 5));
/// ```
#[doc(alias = "JSONEncoder", alias = "JSONDecoder")]
#[derive(Clone, Copy, Debug, Default)]
pub struct Json;

impl<T: Serialize> Encoder<T> for Json {
    type Output = Vec<u8>;
    type Error = JsonError;

    fn encode(&mut self, value: T) -> Result<Vec<u8>, JsonError> {
        serde_json::to_vec(&value).map_err(JsonError::new)
    }
}

impl<I: AsRef<[u8]>, T: DeserializeOwned> Decoder<I, T> for Json {
    type Error = JsonError;

    fn decode(&mut self, input: I) -> Result<T, JsonError> {
        let text = unicode::to_utf8(input.as_ref()).map_err(JsonError::malformed)?;
        serde_json::from_slice(&text).map_err(|error| match unicode::check_utf8(&text) {
            Err(fault) if error.is_syntax() => JsonError::malformed(fault),
            _ => JsonError::new(error),
        })
    }
}

/// What [`Json`] found wrong, and where. It is `Clone`, so that the stream can be shared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct JsonError {
    message: String,
    line: usize,
    column: usize,
}

impl JsonError {
    fn new(error: serde_json::Error) -> Self {
        Self { message: error.to_string(), line: error.line(), column: error.column() }
    }

    fn malformed(Malformed { encoding, before }: Malformed) -> Self {
        let line = before.matches('\n').count() + 1;
        let column = before.bytes().rev().take_while(|&byte| byte != b'\n').count() + 1;
        let message = format!(
            "the input is not valid {encoding} at line {line} column {column}: save it as UTF-8"
        );
        Self { message, line, column }
    }

    /// The line of the input at which decoding stopped, counting from one.
    ///
    /// It is zero for an error that has no position, as when encoding.
    #[must_use]
    pub fn line(&self) -> usize {
        self.line
    }

    /// How many bytes of that line had been read, in UTF-8 and without a byte-order mark.
    #[must_use]
    pub fn column(&self) -> usize {
        self.column
    }
}
