use super::*;
use crate::server::Counts;

const DEADLINE: Duration = Duration::from_secs(120);

fn fetch(
    paths: impl IntoIterator<Item = String>,
    limit: Duration,
) -> (Result<Vec<String>>, Counts) {
    let server = Server::start().unwrap();
    let urls = paths.into_iter().map(|path| server.url(&path)).collect();
    let result = fetch_all(urls, limit).all_values().wait_timeout(DEADLINE);
    (result.expect("the example hung"), server.counts())
}

#[test]
fn the_server_counts_no_more_than_the_limits_allow() {
    let (items, counts) = fetch((1..=25).map(|id| format!("items/{id}")), DEADLINE);
    assert_eq!(items.unwrap(), Vec::from_iter((1..=25).map(|id| format!("item {id}"))));
    assert_eq!((counts.requests, counts.too_early), (25 + 7, 0));
    assert!(counts.most_in_a_second <= 10 && counts.most_in_flight <= 3, "{counts:?}");
}

#[test]
fn the_deadline_ends_a_wait_that_is_too_long() {
    let (result, counts) = fetch(["closed".into()], Duration::from_secs(1));
    assert_eq!(result.unwrap_err().to_string(), "not done within 1s");
    assert!(counts.requests <= 1, "{counts:?}");
}

#[test]
fn a_refusal_that_will_not_pass_is_not_retried() {
    let (result, counts) = fetch(["missing".into()], DEADLINE);
    assert_eq!(result.unwrap_err().root_cause().to_string(), "the server answered 404");
    assert_eq!(counts.requests, 1);
}
