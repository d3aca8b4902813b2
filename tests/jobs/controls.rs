use penstock::prelude::*;
use penstock::testing::{Signal::*, TestScheduler};

use crate::endpoint::{Cut, Endpoint, Error, watch};
use crate::support::ms;

#[test]
fn a_search_is_debounced_drops_stale_requests_and_outlives_a_failure() {
    let (clock, typed, server) = (TestScheduler::new(), PassthroughSubject::new(), Endpoint::new());
    let search = server.caller();
    let shown = watch(
        (typed.publisher())
            .debounce(ms(300), clock.clone())
            .remove_duplicates()
            .switch_map(move |query| search(query).results()),
    );
    let type_in = |text, pause| {
        typed.send(text);
        clock.advance_by(ms(pause));
    };

    type_in("d", 299);
    type_in("da", 300);
    type_in("dam", 300);
    type_in("damp", 100);
    type_in("dam", 300);
    assert_eq!((server.asked(), server.in_flight()), (vec!["da", "dam"], 1));
    server.answer(0, "stale");
    server.fail(1, "offline");
    type_in("weir", 300);
    server.answer(2, "found");

    type_in("lock", 300);
    type_in("locks", 100);
    assert_eq!((server.in_flight(), clock.pending_count()), (1, 1));
    shown.cancel();
    assert_eq!((server.in_flight(), clock.pending_count(), typed.subscriber_count()), (0, 0, 0));
    assert_eq!(shown.history(), [Subscribed, Value(Err("offline")), Value(Ok("found"))]);
}

#[test]
fn a_button_shows_an_error_and_works_until_it_is_cancelled() {
    let (presses, server) = (PassthroughSubject::new(), Endpoint::new());
    let save = server.caller();
    let shown = watch(presses.publisher().concat_map(move |text| save(text).results()));

    presses.send('a');
    server.fail(0, "disk full");
    "bcd".chars().for_each(|text| presses.send(text));
    server.answer(1, "saved");
    shown.cancel();
    presses.send('e');

    assert_eq!(shown.history(), [Subscribed, Value(Err("disk full")), Value(Ok("saved"))]);
    assert_eq!((server.asked(), server.in_flight()), (vec!['a', 'b', 'c'], 0));
}

#[test]
fn loading_more_ignores_presses_during_a_load_and_repeats_a_failed_page() {
    let (near_end, server) = (PassthroughSubject::new(), Endpoint::new());
    let rows = CurrentValueSubject::<Vec<char>>::default();
    let (loaded, list, fetch) = (rows.clone(), rows.clone(), server.caller());
    let loading = (near_end.publisher())
        .exhaust_map(move |()| fetch(loaded.value().len()).replace_error(Vec::new()))
        .sink(move |page| list.update(|rows| rows.extend(page)));
    let scroll = || (0..3).for_each(|_| near_end.send(()));

    scroll();
    server.answer(0, vec!['a', 'b']);
    scroll();
    server.fail(1, "offline");
    scroll();
    server.answer(2, vec!['c']);
    scroll();
    loading.cancel();
    scroll();

    assert_eq!((server.asked(), server.in_flight()), (vec![0, 2, 2, 3], 0));
    assert_eq!(rows.value(), ['a', 'b', 'c']);
}

#[test]
fn a_form_is_read_at_each_press_and_let_go_at_the_end() {
    for cut in Cut::BOTH {
        let (name, age) = (CurrentValueSubject::new(""), CurrentValueSubject::new(0));
        let submit = PassthroughSubject::<(), Error>::new();
        let form = name.publisher().combine_latest(age.publisher());
        let sent = watch(submit.publisher().with_latest_from(form).map(|((), form)| form));

        submit.send(());
        name.send("admin");
        age.send(36);
        submit.send(());
        age.send(37);
        assert_eq!(sent.history(), [Subscribed, Value(("", 0)), Value(("admin", 36))]);

        cut.apply(&sent, |error| age.send_completion(Completion::Failure(error)));
        assert_eq!(
            [name.subscriber_count(), age.subscriber_count(), submit.subscriber_count()],
            [0; 3]
        );
    }
}
