use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Future, Just, Promise, paginate};
use penstock::testing::{Call::*, Signal::*, TestPublisher, TestSubscriber, check_source};

use crate::family::{ONE, Observer};
use crate::support::{Census, Log, Token, on_small_stack};

type Fetches = TestPublisher<(u8, Option<char>), &'static str>;

/// The publisher that stands for every fetch, the cursors that were fetched, and the subscriber.
fn rig(demand: Demand) -> (Fetches, Log<char>, Observer) {
    let (fetches, cursors) = (Fetches::new(), Log::new());
    let (fetch, note) = (fetches.clone(), cursors.writer());
    let pages = paginate('a', move |cursor| {
        note(cursor);
        fetch.clone()
    });
    (fetches, cursors, TestSubscriber::attach(pages, demand))
}

fn reply(fetches: &Fetches, page: u8, next: Option<char>) {
    fetches.send((page, next));
    fetches.finish();
}

#[test]
fn it_keeps_the_rules() {
    check_source(|| paginate(0, |n| Just::new((n, Some(n + 1)))));
    check_source(|| paginate(0, |n| Just::new((n, (n < 3).then_some(n + 1)))));
    check_source(|| paginate(0, |n| if n < 3 { Ok((n, Some(n + 1))) } else { Err(n) }.publisher()));
}

#[test]
fn a_page_is_fetched_only_when_it_is_demanded() {
    let (fetches, cursors, subscriber) = rig(Demand::NONE);
    assert_eq!(cursors.take(), []);
    subscriber.request(ONE);
    reply(&fetches, 1, Some('b'));
    assert_eq!(cursors.take(), ['a']);
    subscriber.request(ONE);
    reply(&fetches, 2, None);
    assert_eq!(cursors.take(), ['b']);
    assert_eq!(fetches.history(), [Subscribe, Request(ONE), Subscribe, Request(ONE)]);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
}

#[test]
fn a_failed_or_lost_page_is_never_a_short_success() {
    let ends: [(fn(&Fetches), _); 2] =
        [(|fetch| fetch.fail("lost"), Failure("lost")), (Fetches::abandon, Abandoned)];
    for (end, expected) in ends {
        let (fetches, cursors, subscriber) = rig(Demand::UNLIMITED);
        reply(&fetches, 1, Some('b'));
        end(&fetches);
        assert_eq!(subscriber.history(), [Subscribed, Value(1), expected]);
        assert_eq!(cursors.take(), ['a', 'b']);
    }
}

#[test]
fn cancel_stops_the_fetch_in_flight() {
    let (fetches, cursors, subscriber) = rig(Demand::UNLIMITED);
    fetches.send((1, Some('b')));
    subscriber.cancel();
    assert_eq!(fetches.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
    assert_eq!(cursors.take(), ['a']);
}

#[test]
fn the_last_cursor_of_a_fetch_counts_and_an_empty_fetch_finishes() {
    let (fetches, cursors, subscriber) = rig(Demand::UNLIMITED);
    fetches.send((1, Some('b')));
    reply(&fetches, 2, Some('c'));
    fetches.finish();
    assert_eq!(cursors.take(), ['a', 'c']);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
}

#[test]
fn it_waits_even_if_its_fetches_are_erased() {
    assert_eq!(paginate(0, |n| Just::new((n, None)).erase()).pacing(), Pacing::Waits);
}

#[test]
fn any_number_of_pages_runs_in_constant_stack_and_memory() {
    type Page = (Token, Option<u32>);

    fn run<Q: Publisher<Output = Page, Failure = Never>>(fetch: fn(Page) -> Q) {
        for demand in [ONE, Demand::UNLIMITED] {
            let census = Census::default();
            let tokens = census.clone();
            let pages =
                paginate(1, move |n| fetch((tokens.token(), (n < 100_000).then_some(n + 1))));
            let subscriber = TestSubscriber::new(demand)
                .on_value(|subscriber, _| subscriber.request(ONE))
                .subscribe_to(pages.map(move |_page| census.alive()));
            let history = subscriber.history();
            assert!(
                history[1..]
                    .iter()
                    .copied()
                    .eq([Value(1)].repeat(100_000).into_iter().chain([Finished]))
            );
        }
    }
    on_small_stack(|| {
        run(Just::new);
        run(|page| Just::new(page).erase());
        run(|page| Future::lazy(move |promise: Promise<Page>| promise.succeed(page)));
    });
}
