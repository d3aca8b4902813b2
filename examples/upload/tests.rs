use std::sync::mpsc;

use penstock::testing::TestSubscriber;

use super::*;

const DEADLINE: Duration = Duration::from_secs(120);

#[test]
fn the_second_attempt_stores_the_whole_file() {
    let (sender, ended) = mpsc::channel();
    std::thread::spawn(move || {
        let mut out = Vec::new();
        run(&mut out).unwrap();
        sender.send(String::from_utf8(out).unwrap())
    });
    let out = ended.recv_timeout(DEADLINE).expect("the example hung");
    let ending = "\
done: stored 1048576 bytes
The server read 524288 of 1048576 bytes.
The server read 1048576 of 1048576 bytes.
";
    assert!(out.starts_with("attempt ") && out.ends_with(ending), "{out}");
}

#[test]
fn progress_rises_to_the_end_and_the_result_follows() {
    let server = Server::start().unwrap();
    let events = upload(server.url("file"), SIZE, || io::repeat(0)).all_values();
    let mut events = events.wait_timeout(DEADLINE).expect("the upload hung").unwrap();
    assert_eq!(events.pop(), Some(Event::Stored { receipt: format!("stored {SIZE} bytes") }));
    assert_eq!(events.last(), Some(&Event::Progress { attempt: 1, percent: 100 }));
    assert!(events.is_sorted_by_key(|event| match event {
        Event::Progress { percent, .. } => *percent,
        Event::Stored { .. } => panic!("a second result"),
    }));
}

#[test]
fn a_server_error_is_retried_and_a_refusal_is_not() {
    for (path, status, attempts) in [("down", 503, 3), ("forbidden", 403, 1)] {
        let server = Server::start().unwrap();
        let result = upload(server.url(path), 100, || io::repeat(0)).last_value();
        let error = result.wait_timeout(DEADLINE).expect("the upload hung").unwrap_err();
        assert!(matches!(error, ureq::Error::StatusCode(code) if code == status), "{error}");
        assert_eq!(server.received.try_iter().count(), attempts);
    }
}

#[test]
fn a_file_shorter_than_its_stated_size_fails_and_is_not_retried() {
    for length in [0, 1, SIZE - 1] {
        let server = Server::start().unwrap();
        let (opened, opens) = mpsc::channel();
        let result = upload(server.url("file"), SIZE, move || {
            opened.send(()).unwrap();
            io::repeat(0).take(length)
        });
        let result = result.last_value().wait_timeout(DEADLINE).expect("the upload hung");
        let Err(ureq::Error::Io(error)) = result else { panic!("{result:?}") };
        assert_eq!(error.kind(), io::ErrorKind::UnexpectedEof);
        assert_eq!(error.to_string(), format!("the file ended after {length} of {SIZE} bytes"));
        assert_eq!(opens.try_iter().count(), 1);
    }
}

#[test]
fn an_empty_file_is_stored() {
    let server = Server::start().unwrap();
    let events = upload(server.url("file"), 0, io::empty).all_values();
    let events = events.wait_timeout(DEADLINE).expect("the upload hung").unwrap();
    assert_eq!(events, [Event::Stored { receipt: "stored 0 bytes".into() }]);
}

#[test]
fn a_cancel_stops_the_transfer() {
    let server = Server::start().unwrap();
    let events = TestSubscriber::new(Demand::UNLIMITED)
        .on_value(|this, _| this.cancel())
        .subscribe_to(upload(server.url("file"), 100 * SIZE, || io::repeat(0)));
    let received = server.received.recv_timeout(DEADLINE).expect("the upload hung");
    assert!(received < 100 * SIZE, "the whole file was sent");
    assert_eq!(events.values().len(), 1);
}
