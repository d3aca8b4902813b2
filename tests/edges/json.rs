//! JSON as editors and shells save it.

use penstock::operators::{Decoder, Json};
use penstock::prelude::*;
use penstock::{CodecError, JsonError};

/// `text` in each of Unicode's encodings, without and with a byte-order mark.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let all = |text: String| -> [Vec<u8>; 5] {
        [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            text.into_bytes(),
        ]
    };
    [all(text.into()), all(format!("\u{feff}{text}"))].concat()
}

fn refusal(document: &[u8]) -> JsonError {
    match [document.to_vec()].publisher().decode::<Vec<String>, _>(Json).all_values().wait() {
        Err(CodecError::Invalid { error, .. }) => error,
        other => panic!("expected a refusal, not {other:?}"),
    }
}

#[test]
fn every_unicode_encoding_gives_the_same_value() {
    for document in encodings("\r\n[\"café\", \"\u{feff}\u{100}🦀\"]\r\n") {
        assert_eq!(Json.decode(document), Ok(["café", "\u{feff}\u{100}🦀"].map(String::from)));
    }
    for document in encodings("\"\u{100}\"") {
        assert_eq!(Json.decode(document), Ok('\u{100}'));
    }
    for document in encodings("7") {
        assert_eq!(Json.decode(document), Ok(7));
    }
    assert_eq!(Json.decode("\u{feff}[1]"), Ok([1]));
}

#[test]
fn a_mistake_is_at_the_same_place_in_every_encoding() {
    for (text, expected) in [
        ("[x]", "expected value at line 1 column 2"),
        ("[\"a\",\n oops]", "expected value at line 2 column 2"),
        ("", "EOF while parsing a value at line 1 column 0"),
    ] {
        for document in encodings(text) {
            assert_eq!(refusal(&document).to_string(), expected, "{document:?}");
        }
    }
}

#[test]
fn a_legacy_code_page_is_named_as_the_cause() {
    let error = refusal(b"[\n \"caf\xe9 noir\"]");
    assert_eq!(
        error.to_string(),
        "the input is not valid UTF-8 at line 2 column 6: save it as UTF-8"
    );
    assert_eq!((error.line(), error.column()), (2, 6));
}

#[test]
fn broken_text_names_its_encoding() {
    for (document, expected) in [
        (&b"\xff\xfe[\0]"[..], "UTF-16 at line 1 column 2"),
        (b"\xfe\xff\0[\0\"\xd8\x3e\0\"\0]", "UTF-16 at line 1 column 3"),
        (b"\xff\xfe\0\0[\0\0\0\0\0\x11\0", "UTF-32 at line 1 column 2"),
        (b"\0\0\0[\0\0", "UTF-32 at line 1 column 2"),
    ] {
        let message = refusal(document).to_string();
        assert!(message.contains(expected), "{message}");
    }
}
