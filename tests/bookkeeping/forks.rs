//! What `partition` and `group_by` ask of their upstream, and when.

use std::hash::{Hash, Hasher};

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Deferred;
use penstock::testing::{TestScheduler, TestSubscriber};

use crate::support::{Census, Log, Token, panic_message};
use crate::{Flow, ONE, Reader, Source, Subject, flow, groups, halves, ignore, waiting_source};

const WINDOW: Demand = Demand::max(1024);

/// A reader of the first group of `source`, which has taken its first value and wants no more.
fn first_group(source: &Source, reader: Reader) -> Reader {
    let (outer, member) = (TestSubscriber::new(ONE), reader.clone());
    let subscribe: Box<dyn Fn(Flow) + Send> =
        Box::new(move |group| group.subscribe(member.subscriber()));
    groups(source.clone().boxed()).map(subscribe).subscribe(outer.subscriber());
    source.send(0);
    assert_eq!(reader.values(), [0]);
    reader
}

#[test]
fn a_group_can_be_asked_for_more_from_a_callback_of_another_group_by() {
    let (source, other) = (waiting_source(), waiting_source());
    let idle = first_group(&source, Reader::new(ONE));
    assert_eq!(source.demand(), Demand::NONE);
    _ = first_group(&other, Reader::new(ONE).on_value(move |_, _| idle.request(Demand::max(3))));
    assert_eq!(source.demand(), Demand::max(3));
}

/// The upstream's demand just after the odd half has asked for `more` from the even one's callback.
fn demand_inside_callback(is_queued: bool, more: Demand) -> Vec<Demand> {
    let (source, seen) = (waiting_source(), Log::new());
    let (even, odd) = halves(source.clone().boxed());
    let odd = Reader::attach(odd, Demand::max(is_queued.into()));
    let (upstream, log) = (source.clone(), seen.clone());
    let reader = Reader::new(Demand::max((!is_queued).into())).on_value(move |_, _| {
        odd.request(more);
        log.push(upstream.demand());
    });
    let reader = reader.subscribe_to(even);
    source.send(0);
    reader.request(ONE);
    seen.take()
}

#[test]
fn a_queued_value_leaves_the_window_as_its_delivery_starts() {
    assert_eq!(demand_inside_callback(true, Demand::UNLIMITED), [WINDOW]);
}

#[test]
fn a_request_of_one_half_does_not_wait_for_the_callback_of_the_other() {
    assert_eq!(demand_inside_callback(false, ONE), [ONE]);
}

#[test]
fn a_half_that_is_dropped_unread_gives_its_part_of_the_window_back() {
    let source = waiting_source();
    let (even, odd) = halves(source.clone().boxed());
    let _even = Reader::attach(even, Demand::UNLIMITED);
    (0..5).for_each(|_| source.send(1));
    assert_eq!(source.demand(), WINDOW - 5);
    drop(odd);
    assert_eq!(source.demand(), WINDOW);
}

#[test]
fn a_subscriber_that_cancels_at_once_starts_no_upstream() {
    let source = waiting_source();
    let (even, _odd) = halves(source.clone().boxed());
    _ = Reader::new(ONE).on_subscription(Reader::cancel).subscribe_to(even);
    assert_eq!(source.subscription_count(), 0);
}

#[test]
fn group_by_goes_on_taking_turns_after_a_group_is_dropped() {
    fn note_turns(clock: TestScheduler, marks: Log<bool>, left: usize) {
        marks.push(false);
        if left > 0 {
            clock.clone().schedule(move || note_turns(clock, marks, left - 1));
        }
    }
    let (clock, marks) = (TestScheduler::new(), Log::new());
    let (mut kept, log) = (None, marks.clone());
    let input = flow(0..8000).map(move |n| (log.push(true), n).1).boxed();
    let keep_first = move |group: Flow| {
        kept.get_or_insert_with(|| ignore(group));
        0
    };
    let _running =
        ignore(groups(input).map(keep_first).boxed().subscribe_on(clock.clone()).boxed());
    note_turns(clock.clone(), marks.clone(), 20);
    clock.run();
    let turns = Vec::from_iter(marks.take().split(|is_value| !is_value).map(<[bool]>::len));
    assert_eq!(turns.iter().sum::<usize>(), 8000);
    assert!(turns.iter().all(|turn| *turn <= 1024), "{turns:?}");
}

#[test]
fn group_by_drops_its_other_keys_when_the_destructor_of_one_panics() {
    #[derive(Clone)]
    struct Key(u64, Log<()>, #[expect(dead_code, reason = "it is only counted")] Token);

    impl PartialEq for Key {
        fn eq(&self, other: &Self) -> bool {
            self.0 == other.0
        }
    }

    impl Eq for Key {}

    impl Hash for Key {
        fn hash<H: Hasher>(&self, state: &mut H) {
            self.0.hash(state);
        }
    }

    impl Drop for Key {
        fn drop(&mut self) {
            assert!(self.1.take().is_empty(), "broken");
        }
    }

    let (subject, census, fuse) = (Subject::new(), Census::default(), Log::new());
    let (tokens, lit) = (census.clone(), fuse.clone());
    let keyed = subject.publisher().boxed().group_by(move |n| Key(*n, lit.clone(), tokens.token()));
    let _running = ignore(keyed.map(|_| 0).boxed());
    (0..9).for_each(|n| subject.send(n));
    assert_eq!(census.alive(), 9);
    fuse.push(());
    assert_eq!(panic_message(|| subject.send_completion(Completion::Finished)), "broken");
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_half_that_asks_for_everything_and_leaves_in_one_callback_lifts_no_limit() {
    let source = Source::with_pacing(Pacing::Drops);
    let (even, odd) = halves(source.clone().boxed());
    let leave = |reader: &Reader, _| {
        reader.request(Demand::UNLIMITED);
        reader.cancel();
    };
    let _even = Reader::new(ONE).on_value(leave).subscribe_to(even);
    let _odd = Reader::attach(odd, ONE);
    source.send(0);
    assert_eq!(source.demand(), ONE);
}

#[test]
fn groups_that_have_no_subscriber_yet_hold_nothing_up() {
    let (kept, read) = (Log::new(), Log::new());
    let (keep, note) = (kept.writer(), read.writer());
    let input = flow(0..3000).inspect(move |n| note(*n)).boxed();
    let _running = groups(input).sink_with_completion(keep, drop);
    assert_eq!(read.take().len(), 3000);
    assert_eq!(Reader::attach(kept.take().remove(0), Demand::UNLIMITED).values().len(), 300);
}

#[test]
fn a_half_that_is_cancelled_from_its_callback_is_released_before_its_successor_starts() {
    let (subject, census, alive) = (Subject::new(), Census::default(), Log::new());
    let (token, log) = (census.token(), alive.clone());
    let (even, _odd) = halves(subject.publisher().boxed());
    let holding = even.map(move |n| (&token, n).1).boxed();
    let next = Deferred::new(move || {
        log.push(census.alive());
        flow(0..0)
    });
    let _running = ignore(holding.prefix(1).boxed().append(next.boxed()).boxed());
    subject.send(0);
    assert_eq!(alive.take(), [0]);
}
