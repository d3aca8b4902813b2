use std::collections::VecDeque;
use std::future::{pending, poll_fn, ready};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::thread;

use futures_core::Stream;
use penstock::prelude::*;
use penstock::publishers::{from_future, from_stream, try_from_future, try_from_stream};
use penstock::schedulers::{ImmediateScheduler, RunLoop};
use penstock::testing::{
    Signal::*, TestScheduler, TestSubscriber, check_source, check_timed_source,
};

use crate::ONE;
use crate::support::{
    Census, DEADLINE, Latch, Token, on_small_stack, panic_message, within_deadline,
};

/// A stream that the test feeds. Like many, it wakes its task under the lock that a poll takes.
struct Feed<T> {
    state: Arc<Mutex<FeedState<T>>>,
    size_hint: Option<usize>,
    _token: Option<Token>,
}

struct FeedState<T> {
    items: VecDeque<Option<T>>,
    waker: Option<Waker>,
    polls: usize,
}

impl<T> Feed<T> {
    fn new(items: impl IntoIterator<Item = Option<T>>) -> Self {
        let state = FeedState { items: items.into_iter().collect(), waker: None, polls: 0 };
        Self { state: Arc::new(Mutex::new(state)), size_hint: None, _token: None }
    }

    fn stream(&self) -> Self {
        Self { state: self.state.clone(), size_hint: self.size_hint, _token: None }
    }

    fn counted(&self, census: &Census) -> Self {
        Self { _token: Some(census.token()), ..self.stream() }
    }

    fn push(&self, item: Option<T>) {
        let mut state = self.state.lock().unwrap();
        state.items.push_back(item);
        if let Some(waker) = &state.waker {
            waker.wake_by_ref();
        }
    }

    fn polls(&self) -> usize {
        self.state.lock().unwrap().polls
    }
}

impl<T> Stream for Feed<T> {
    type Item = T;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        let mut state = self.state.lock().unwrap();
        state.polls += 1;
        state.waker = Some(cx.waker().clone());
        state.items.pop_front().map_or(Poll::Pending, Poll::Ready)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.size_hint)
    }
}

fn ending<T>(items: impl IntoIterator<Item = T>) -> Feed<T> {
    Feed::new(items.into_iter().map(Some).chain([None]))
}

/// Wakes itself and is pending, `times` times.
pub fn yields(mut times: u32) -> impl Future<Output = ()> {
    poll_fn(move |cx| {
        let Some(left) = times.checked_sub(1) else { return Poll::Ready(()) };
        times = left;
        cx.waker().wake_by_ref();
        Poll::Pending
    })
}

#[test]
fn they_keep_the_rules() {
    check_source(|| from_future(ready(1)));
    check_source(|| from_future(pending::<u8>()));
    check_source(|| try_from_future(ready(Err::<u8, _>("lost"))));
    check_source(|| from_stream(ending(0..250)));
    check_source(|| try_from_stream(ending([Ok(1), Err("lost")])));
    check_timed_source(|scheduler| from_future(yields(3)).poll_on(scheduler));
    check_timed_source(|scheduler| from_stream(ending(0..250)).poll_on(scheduler));
}

#[test]
fn a_future_runs_with_no_demand_and_its_output_waits() {
    let census = Census::default();
    let token = census.token();
    let future = from_future(poll_fn(move |_| Poll::Ready(size_of_val(&token) > 0)));
    let subscriber = TestSubscriber::attach(future, Demand::NONE);
    assert_eq!((subscriber.history(), census.alive()), (vec![Subscribed], 0));
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(true), Finished]);
}

#[test]
fn a_failed_future_needs_no_demand() {
    let failing = try_from_future(async { Err::<u8, _>("lost") });
    assert_eq!(
        TestSubscriber::attach(failing, Demand::NONE).history(),
        [Subscribed, Failure("lost")]
    );
}

#[test]
fn a_stream_is_polled_only_with_demand_and_again_only_after_a_wake() {
    let (scheduler, feed) = (TestScheduler::new(), Feed::new([]));
    let stream = from_stream(feed.stream()).poll_on(scheduler.clone());
    let subscriber = TestSubscriber::attach(stream, Demand::NONE);
    let polls_after = |step: &dyn Fn()| {
        step();
        scheduler.run();
        feed.polls()
    };
    assert_eq!(polls_after(&|| {}), 0);
    assert_eq!(polls_after(&|| subscriber.request(ONE)), 1);
    assert_eq!(polls_after(&|| subscriber.request(ONE)), 1);
    assert_eq!(polls_after(&|| (1..=2).for_each(|n| feed.push(Some(n)))), 3);
    assert_eq!(polls_after(&|| feed.push(None)), 3);
    assert_eq!(polls_after(&|| subscriber.request(ONE)), 4);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
}

#[test]
fn a_size_hint_of_zero_is_checked_and_not_trusted() {
    let subscribe = |feed| {
        TestSubscriber::attach(from_stream(Feed { size_hint: Some(0), ..feed }), Demand::NONE)
    };
    assert_eq!(subscribe(ending([])).history(), [Subscribed, Finished]);
    assert_eq!(subscribe(Feed::new([])).history(), [Subscribed]);

    let wrong = subscribe(ending([1]));
    assert_eq!(wrong.history(), [Subscribed]);
    wrong.request(ONE);
    assert_eq!(wrong.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn the_first_error_drops_the_stream() {
    let (census, feed) = (Census::default(), ending([Ok(1), Err("lost"), Ok(2)]));
    let subscriber =
        TestSubscriber::attach(try_from_stream(feed.counted(&census)), Demand::UNLIMITED);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("lost")]);
    assert_eq!((feed.polls(), census.alive()), (2, 0));
}

#[test]
fn a_cancel_drops_the_stream_even_while_a_delivery_is_blocked() {
    let (census, feed) = (Census::default(), Feed::new([]));
    let (entered, release) = (Latch::default(), Latch::default());
    let latches = (entered.clone(), release.clone());
    let handle = from_stream(feed.counted(&census)).sink(move |()| {
        latches.0.open();
        latches.1.wait();
    });
    feed.push(Some(()));
    entered.wait();
    handle.cancel();
    assert_eq!(census.alive(), 0);
    release.open();
}

#[test]
fn a_wake_under_the_streams_own_lock_does_not_deadlock() {
    within_deadline(|| {
        let feed = Feed::new([]);
        let all = from_stream(feed.stream()).all_values();
        (0..1000).map(Some).chain([None]).for_each(|item| feed.push(item));
        assert_eq!(all.wait(), Ok(Vec::from_iter(0..1000)));
    });
}

#[test]
fn a_future_that_wakes_itself_makes_way_for_other_work() {
    let scheduler = TestScheduler::new();
    let spinning = from_future(yields(u32::MAX)).poll_on(scheduler.clone());
    let subscriber = TestSubscriber::attach(spinning, ONE);
    let other = subscriber.clone();
    scheduler.schedule(move || other.cancel());
    within_deadline(move || scheduler.run());
    assert!(subscriber.is_released());
}

#[test]
fn a_future_that_wakes_itself_takes_no_stack() {
    let future = from_future(yields(100_000)).poll_on(ImmediateScheduler);
    assert_eq!(on_small_stack(|| future.first_value().wait()), Ok(Some(())));
}

#[test]
fn many_ready_futures_in_a_row_take_no_stack() {
    let serial = (0..50_000).publisher().flat_map_max(ONE, |n| from_future(ready(n)));
    assert_eq!(on_small_stack(|| serial.last_value().wait()), Ok(Some(49_999)));
}

#[test]
fn a_ready_stream_does_not_keep_the_subscribing_thread() {
    let here = thread::current().id();
    let stream = from_stream(ending(0..3000)).filter(move |_| thread::current().id() == here);
    assert_eq!(stream.all_values().wait_timeout(DEADLINE), Some(Ok(Vec::from_iter(0..1024))));
}

#[test]
fn a_panic_in_a_poll_abandons_and_reaches_the_caller() {
    let subscriber = TestSubscriber::<u8>::new(ONE);
    let future = from_future(async { panic!("in the future") });
    assert_eq!(panic_message(|| future.subscribe(subscriber.subscriber())), "in the future");
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}

#[test]
fn a_scheduler_that_drops_the_poll_abandons() {
    let (census, run_loop) = (Census::default(), RunLoop::new());
    let stream = from_stream(ending([1]).counted(&census)).poll_on(run_loop.scheduler());
    let subscriber = TestSubscriber::attach(stream, ONE);
    drop(run_loop);
    assert_eq!((subscriber.history(), census.alive()), (vec![Subscribed, Abandoned], 0));
}

#[test]
fn waiting_on_the_thread_that_must_poll_panics() {
    let message = within_deadline(|| {
        let run_loop = RunLoop::new();
        panic_message(|| from_future(ready(1)).poll_on(run_loop.scheduler()).first_value().wait())
    });
    assert!(message.contains("would deadlock"));
}

#[test]
fn a_reader_polls_no_further_than_it_asked_and_asks_again_for_what_is_dropped() {
    within_deadline(|| {
        let feed = ending(0..1000);
        let even = from_stream(feed.stream()).filter(|n| n % 2 == 0);
        let mut values = even.values(Demand::max(16)).blocking_iter();
        assert_eq!(feed.polls(), 31);
        assert!(values.by_ref().take(8).eq((0..16).step_by(2).map(Ok)));
        assert_eq!(feed.polls(), 47);
        assert!(values.eq((16..1000).step_by(2).map(Ok)));
    });
}

#[test]
fn a_readers_request_makes_one_turn_of_polls() {
    within_deadline(|| {
        let (here, polled_here) = (thread::current().id(), crate::support::Log::new());
        let note = polled_here.writer();
        let ends = from_stream(ending(0..=3000))
            .inspect(move |n| _ = (thread::current().id() == here).then(|| note(*n)))
            .filter(|n| n % 3000 == 0);
        assert!(ends.values(ONE).blocking_iter().eq([Ok(0), Ok(3000)]));
        assert_eq!(polled_here.take(), Vec::from_iter(0..=1024));
    });
}

#[test]
fn a_panic_in_a_readers_request_abandons_it_after_its_values() {
    within_deadline(|| {
        let census = Census::default();
        let numbers = from_stream(ending(0..100).counted(&census));
        let checked = numbers.inspect(|n| assert!(*n < 20, "too big"));
        let mut values = checked.values(Demand::max(16)).blocking_iter();
        assert_eq!(panic_message(|| values.by_ref().take(8).count()), "too big");
        assert_eq!(census.alive(), 0);
        assert!(values.by_ref().take(12).eq((8..20).map(Ok)));
        assert!(panic_message(|| values.next()).contains("something upstream panicked"));
    });
}

#[test]
fn a_failure_in_a_readers_request_drops_the_stream_and_follows_its_values() {
    within_deadline(|| {
        let items = || (0..20).map(Ok).chain([Err("lost")]);
        let (census, feed) = (Census::default(), ending(items()));
        let mut values =
            try_from_stream(feed.counted(&census)).values(Demand::max(16)).blocking_iter();
        assert!(values.by_ref().take(8).eq(items().take(8)));
        assert_eq!(census.alive(), 0);
        assert!(values.eq(items().skip(8)));
    });
}

/// A step that blocks at `value`, and the latches for its start and its end.
fn blocking_at(value: u32) -> (impl FnMut(&u32) + Send + 'static, Latch, Latch) {
    let (entered, release) = (Latch::default(), Latch::default());
    let latches = (entered.clone(), release.clone());
    let step = move |n: &u32| {
        if *n == value {
            latches.0.open();
            latches.1.wait();
        }
    };
    (step, entered, release)
}

#[test]
fn a_cancel_by_an_operator_drops_the_stream_while_a_readers_request_is_blocked() {
    within_deadline(|| {
        let (census, stop) = (Census::default(), PassthroughSubject::<()>::new());
        let (step, entered, release) = blocking_at(1);
        let numbers = from_stream(ending(0..9).counted(&census)).inspect(step);
        let values = numbers.prefix_until_output(stop.publisher()).values(ONE);
        let reader = thread::spawn(move || values.blocking_iter().count());
        entered.wait();
        stop.send(());
        assert_eq!(census.alive(), 0);
        release.open();
        reader.join().unwrap();
    });
}

#[test]
fn a_reader_can_read_and_cancel_while_the_thread_that_subscribed_for_it_is_blocked() {
    struct Elsewhere<P>(P);

    impl<P: Publisher> Publisher for Elsewhere<P> {
        type Output = P::Output;
        type Failure = P::Failure;

        fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
            thread::spawn(move || self.0.subscribe(subscriber));
        }
    }

    within_deadline(|| {
        let (census, (step, entered, release)) = (Census::default(), blocking_at(1));
        let numbers = from_stream(ending(0..9).counted(&census)).inspect(step);
        let mut values = Elsewhere(numbers).values(Demand::max(16)).blocking_iter();
        entered.wait();
        assert_eq!(values.next(), Some(Ok(0)));
        drop(values);
        assert_eq!(census.alive(), 0);
        release.open();
    });
}
