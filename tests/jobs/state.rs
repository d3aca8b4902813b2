use std::sync::{Arc, OnceLock};

use penstock::operators::SingleFlight;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};

use crate::endpoint::{Cut, Endpoint, Error, watch};
use crate::support::{Log, within_deadline};

#[test]
fn reading_and_observing_agree_and_the_value_outlasts_the_observer() {
    for cut in Cut::BOTH {
        let volume = CurrentValueSubject::new(3);
        let slider = watch(volume.publisher());
        volume.update(|level| *level += 1);
        assert_eq!(slider.history(), [Subscribed, Value(3), Value(4)]);

        cut.apply(&slider, |error| volume.send_completion(Completion::Failure(error)));
        assert_eq!((volume.value(), volume.subscriber_count()), (4, 0));
    }
}

#[test]
fn observers_on_both_sides_of_one_that_changes_the_state_see_one_order() {
    within_deadline(|| {
        let volume = CurrentValueSubject::<u8, Error>::new(3);
        let (before, writer) = (watch(volume.publisher()), volume.clone());
        let limiter = TestSubscriber::new(Demand::UNLIMITED)
            .on_value(move |_, level| match level {
                11 => writer.send(10),
                13 => writer.send_completion(Completion::Failure("blown")),
                _ => {}
            })
            .subscribe_to(volume.publisher());
        let (leaver, after) = (watch(volume.publisher()), watch(volume.publisher()));

        volume.send(11);
        leaver.cancel();
        volume.send(13);

        let expected = [Subscribed, Value(3), Value(11), Value(10), Value(13), Failure("blown")];
        for observer in [before, limiter, after] {
            assert_eq!(observer.history(), expected);
        }
        assert_eq!(leaver.history(), expected[..4]);
    });
}

#[test]
fn a_sink_that_cancels_itself_finds_its_handle_and_hears_nothing_after() {
    for (script, expected) in
        [([Ok(1), Ok(2), Err("down")], Ok(1)), ([Err("down"); 3], Err("down"))]
    {
        let source = script.publisher().set_failure_type().try_map(|result| result);
        let source = source.make_connectable();
        let (seen, handle) = (Log::new(), Arc::new(OnceLock::<AnyCancellable>::new()));
        let (record, own) = (seen.writer(), handle.clone());
        handle.get_or_init(|| {
            source.clone().results().sink(move |result| {
                record(result);
                own.get().unwrap().cancel();
            })
        });

        let _connection = source.connect();
        assert_eq!(seen.take(), [expected]);
        assert_eq!(Arc::strong_count(&handle), 1, "the sink still holds its own handle");
    }
}

struct Screen {
    cache: Endpoint<(), Option<char>>,
    server: Endpoint<(), char>,
    shown: TestSubscriber<char>,
    stored: TestSubscriber<char>,
}

impl Screen {
    fn open() -> Self {
        let (cache, server) = (Endpoint::new(), Endpoint::new());
        let (read, fetch) = (cache.caller(), server.caller());
        let cached = SingleFlight::new(move || read(()).replace_error(None));
        let fresh = SingleFlight::new(move || fetch(()).map(Some).replace_error(None));

        let shown = (cached.get().prepend(Just::new(None)))
            .combine_latest(fresh.get().prepend(Just::new(None)))
            .compact_map(|(cached, fresh)| fresh.or(cached))
            .remove_duplicates();
        let stored = cached.zip(fresh).filter(|(old, new)| old != new).compact_map(|(_, new)| new);
        Self { cache, server, shown: watch(shown), stored: watch(stored) }
    }

    /// Checks the whole of both histories, and that each source was asked once.
    #[track_caller]
    fn assert(&self, shown: &str, stored: &str) {
        for (subscriber, records) in [(&self.shown, shown), (&self.stored, stored)] {
            let expected = [Subscribed].into_iter().chain(records.chars().map(Value));
            assert_eq!(subscriber.history(), Vec::from_iter(expected.chain([Finished])));
        }
        assert_eq!((self.cache.asked().len(), self.server.asked().len()), (1, 1));
    }
}

#[test]
fn the_fresh_record_follows_the_cached_one_only_if_it_differs() {
    for (cached, shown, stored) in [(Some('a'), "ab", "b"), (Some('b'), "b", ""), (None, "b", "b")]
    {
        let screen = Screen::open();
        screen.cache.answer(0, cached);
        screen.server.answer(0, 'b');
        screen.assert(shown, stored);
    }
}

#[test]
fn a_slow_cache_does_not_overwrite_the_fresh_record() {
    let screen = Screen::open();
    screen.server.answer(0, 'b');
    assert_eq!(screen.shown.values(), ['b']);
    screen.cache.answer(0, Some('a'));
    screen.assert("b", "b");
}

#[test]
fn a_failed_fetch_leaves_the_cached_record_and_stores_nothing() {
    let screen = Screen::open();
    screen.server.fail(0, "offline");
    screen.cache.answer(0, Some('a'));
    screen.assert("a", "");
}

#[test]
fn closing_the_screen_cancels_the_read_and_the_fetch() {
    let Screen { cache, server, shown, stored } = Screen::open();
    shown.cancel();
    assert_eq!((cache.in_flight(), server.in_flight()), (1, 1));
    stored.cancel();
    assert_eq!((cache.in_flight(), server.in_flight()), (0, 0));
}

fn shared_request() -> (Endpoint<(), char>, SingleFlight<char, Error>) {
    let server = Endpoint::new();
    let request = server.caller();
    (server, SingleFlight::new(move || request(())))
}

#[test]
fn a_shared_request_runs_once_for_early_and_late_callers_until_it_is_refreshed() {
    let (server, token) = shared_request();
    let [leaver, first, second] = [(); 3].map(|()| watch(token.get()));
    leaver.cancel();
    server.answer(0, 'a');
    for caller in [first, second, watch(token.get())] {
        assert_eq!(caller.history(), [Subscribed, Value('a'), Finished]);
    }
    assert_eq!(server.asked().len(), 1);

    let refreshed = watch(token.refresh());
    server.answer(1, 'b');
    for caller in [refreshed, watch(token.get())] {
        assert_eq!(caller.history(), [Subscribed, Value('b'), Finished]);
    }
    assert_eq!(server.asked().len(), 1);
}

#[test]
fn a_shared_request_that_is_cut_short_runs_again_for_the_next_caller() {
    for cut in Cut::BOTH {
        let (server, token) = shared_request();
        cut.apply(&watch(token.get()), |error| server.fail(0, error));
        assert_eq!(server.in_flight(), 0);

        let next = watch(token.get());
        server.answer(1, 'a');
        assert_eq!(next.history(), [Subscribed, Value('a'), Finished]);
    }
}

#[test]
fn a_connection_opens_at_the_first_subscriber_and_lasts_until_it_fails() {
    let socket = TestPublisher::new();
    let messages = socket.clone().connect_after(1);
    assert_eq!(socket.subscription_count(), 0);

    watch(messages.clone()).cancel();
    socket.send("unheard");
    let second = watch(messages.clone());
    socket.send("heard");
    socket.fail("reset");

    assert_eq!(second.history(), [Subscribed, Value("heard"), Failure("reset")]);
    assert_eq!(watch(messages).history(), [Subscribed, Failure("reset")]);
    assert_eq!((socket.subscription_count(), socket.is_cancelled()), (1, false));
}
