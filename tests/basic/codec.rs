use penstock::CodecError;
use penstock::operators::{Decoder, Encoder};
use penstock::prelude::*;
use penstock::testing::Signal::*;
use penstock::testing::TestSubscriber;

use crate::case::{Failure, ONE, Upstream, unless};

/// Negates any number but three.
#[derive(Clone)]
struct Negate;

impl Encoder<i32> for Negate {
    type Output = i32;
    type Error = Failure;

    fn encode(&mut self, n: i32) -> Result<i32, Failure> {
        unless(3, n, -n)
    }
}

impl Decoder<i32, i32> for Negate {
    type Error = Failure;

    fn decode(&mut self, n: i32) -> Result<i32, Failure> {
        self.encode(n)
    }
}

fn either(failure: CodecError<Failure, Failure>) -> Failure {
    let (CodecError::Upstream(error) | CodecError::Invalid { error, .. }) = failure;
    error
}

#[test]
fn encode_converts_until_a_value_is_refused() {
    let case = || streaming!(|p| p.encode(Negate).map_error(either));
    case().given(&[1, 2]).sends(&[-1, -2]).check();
    case().given(&[1, 3]).sends(&[-1]).and_fails().check();
}

#[test]
fn decode_converts_until_a_value_is_refused() {
    let case = || streaming!(|p| p.decode(Negate).map_error(either));
    case().given(&[1, 2]).sends(&[-1, -2]).check();
    case().given(&[1, 3]).sends(&[-1]).and_fails().check();
}

#[test]
fn a_refusal_says_which_value_it_was() {
    let failure = (1..).publisher().decode(Negate).all_values().wait().unwrap_err();
    assert_eq!(failure, CodecError::Invalid { index: 2, error: "refused" });
    assert_eq!(failure.to_string(), "the value at index 2 is invalid: refused");
}

#[test]
fn an_upstream_failure_is_told_apart() {
    let upstream = Upstream::new();
    let subscriber = TestSubscriber::attach(upstream.clone().encode(Negate), ONE);
    upstream.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Failure(CodecError::Upstream("lost"))]);
}

#[cfg(feature = "serde")]
mod json {
    use std::collections::BTreeMap;
    use std::error::Error;

    use penstock::operators::Json;
    use penstock::prelude::*;
    use penstock::{CodecError, JsonError};

    fn refusal(documents: [&'static [u8]; 2]) -> (usize, JsonError) {
        match documents.publisher().decode::<Vec<u8>, _>(Json).all_values().wait() {
            Err(CodecError::Invalid { index, error }) => (index, error),
            other => panic!("expected a refusal, not {other:?}"),
        }
    }

    #[test]
    fn values_survive_a_round_trip() {
        let values = vec![(1, Some("é\n".to_owned())), (2, None)];
        let decoded = values.clone().publisher().encode(Json).decode(Json);
        assert_eq!(decoded.all_values().wait(), Ok(values));
    }

    #[test]
    fn bad_syntax_says_where() {
        let (index, error) = refusal([b"[1]", b"[1,\n 2,\n oops]"]);
        assert_eq!((index, error.line(), error.column()), (1, 3, 2));
        assert_eq!(error.to_string(), "expected value at line 3 column 2");
    }

    #[test]
    fn every_kind_of_bad_document_is_a_failure() {
        let documents: [&[u8]; 6] = [b"", b"[1", b"[1] [2]", b"[256]", b"{}", b"[\xff]"];
        for document in documents {
            let (index, error) = refusal([document, b"[1]"]);
            assert_eq!((index, error.line()), (0, 1), "{error}");
        }
    }

    #[test]
    fn a_value_that_json_cannot_hold_is_a_failure() {
        let maps = [BTreeMap::from([((1, 2), 3)])].publisher();
        let failure: Box<dyn Error> = maps.encode(Json).all_values().wait().unwrap_err().into();
        assert_eq!(failure.to_string(), "the value at index 0 is invalid: key must be a string");
    }
}
