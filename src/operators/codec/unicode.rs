//! Turns JSON in any of Unicode's encodings into UTF-8 with no byte-order mark.

use std::borrow::Cow;

/// The input is not valid in the encoding that it starts in.
pub(super) struct Malformed {
    pub(super) encoding: &'static str,
    /// The text up to the fault.
    pub(super) before: String,
}

/// Input that is taken for UTF-8 is not checked.
///
/// With no mark, the zero bytes tell the encoding: a document starts with an ASCII character, and
/// in UTF-8 it has none.
#[inline]
pub(super) fn to_utf8(input: &[u8]) -> Result<Cow<'_, [u8]>, Malformed> {
    let text = match input {
        [0xef, 0xbb, 0xbf, rest @ ..] => return Ok(rest.into()),
        [0xff, 0xfe, 0, 0, rest @ ..] | rest @ [1..=127, 0, 0, 0, ..] => {
            from_utf32(rest, u32::from_le_bytes)
        }
        [0, 0, 0xfe, 0xff, rest @ ..] | rest @ [0, 0, 0, 1..=127, ..] => {
            from_utf32(rest, u32::from_be_bytes)
        }
        [0xff, 0xfe, rest @ ..] | rest @ [1..=127, 0, ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=127, ..] => from_utf16(rest, u16::from_be_bytes),
        _ => return Ok(input.into()),
    };
    Ok(text?.into_bytes().into())
}

pub(super) fn check_utf8(input: &[u8]) -> Result<(), Malformed> {
    match input.utf8_chunks().next() {
        Some(chunk) if !chunk.invalid().is_empty() => {
            Err(Malformed { encoding: "UTF-8", before: chunk.valid().into() })
        }
        _ => Ok(()),
    }
}

fn from_utf16(input: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Malformed> {
    let (units, rest) = input.as_chunks();
    collect("UTF-16", char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn from_utf32(input: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Malformed> {
    let (units, rest) = input.as_chunks();
    collect("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

/// `rest` is what follows the last whole code unit.
fn collect(
    encoding: &'static str,
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
) -> Result<String, Malformed> {
    let mut text = String::new();
    for character in characters.chain((!rest.is_empty()).then_some(None)) {
        let Some(character) = character else { return Err(Malformed { encoding, before: text }) };
        text.push(character);
    }
    Ok(text)
}
