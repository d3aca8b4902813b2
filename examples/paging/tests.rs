use std::sync::mpsc;
use std::time::Duration;

use penstock::testing::TestSubscriber;

use super::*;

const DEADLINE: Duration = Duration::from_secs(120);

#[test]
fn only_the_wanted_pages_are_fetched_and_a_broken_one_fails_the_whole() {
    let (sender, ended) = mpsc::channel();
    std::thread::spawn(move || {
        let mut out = Vec::new();
        run(&mut out).unwrap();
        sender.send(String::from_utf8(out).unwrap())
    });
    let expected = "\
The first four
  GET /rivers/1
  GET /rivers/2
  got Amazon, Congo, Danube, Ganges

All of them
  GET /rivers/1
  GET /rivers/2
  GET /rivers/3
  GET /rivers/4
  got Amazon, Congo, Danube, Ganges, Lena, Mekong, Niger, Nile, Rhine, Volga

All of a list whose third page is broken
  GET /broken/1
  GET /broken/2
  GET /broken/3
  failed: http status: 500

";
    assert_eq!(ended.recv_timeout(DEADLINE).expect("the example hung"), expected);
}

#[test]
fn a_reader_that_stops_within_a_page_causes_no_other_request() {
    let server = Server::start().unwrap();
    let reader = TestSubscriber::attach(items(server.url("rivers")), Demand::max(2));
    reader.wait_for_values(2, DEADLINE);
    reader.cancel();
    reader.wait_for_end(DEADLINE);
    assert_eq!(reader.values(), ["Amazon", "Congo"]);
    assert_eq!(server.take_log(), ["GET /rivers/1"]);
}
