//! Hand-overs, a retry's timer and the release of a resource, against the subscriber.

use std::time::Duration;

use loom::sync::atomic::{AtomicUsize, Ordering};
use penstock::BoxPublisher;
use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{Future, using};
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{model, race};

type Source = TestPublisher<u8, ()>;

/// An operator that subscribes to its source twice, and the end that leads to the second time.
#[derive(Clone, Copy)]
struct HandOver(fn(Source) -> BoxPublisher<u8, ()>, fn(&Source));

const APPEND: HandOver = HandOver(|p| p.clone().append(p).boxed(), Source::finish);
const CATCH: HandOver = HandOver(|p| p.clone().catch(|()| p).boxed(), |p| p.fail(()));
const RETRY: HandOver = HandOver(|p| p.retry(2).boxed(), |p| p.fail(()));

fn against_request(HandOver(apply, end): HandOver) {
    model(move || {
        let source = Source::new();
        let subscriber = TestSubscriber::attach(apply(source.clone()), Demand::max(1));
        let requester = subscriber.clone();
        race(|| end(&source), move || requester.request(Demand::max(2)));
        assert_eq!(source.nth(1).demand(), Demand::max(3));
        assert_eq!(subscriber.history(), [Subscribed]);
    });
}

fn against_cancel(HandOver(apply, end): HandOver) {
    model(move || {
        let source = Source::new();
        let subscriber = TestSubscriber::attach(apply(source.clone()), Demand::NONE);
        let canceller = subscriber.clone();
        race(|| end(&source), move || canceller.cancel());
        assert_eq!(source.subscriber_count(), 0);
        assert_eq!(subscriber.history(), [Subscribed]);
        assert!(subscriber.is_released());
    });
}

#[test]
fn append_against_request() {
    against_request(APPEND);
}

#[test]
fn append_against_cancel() {
    against_cancel(APPEND);
}

#[test]
fn catch_against_request() {
    against_request(CATCH);
}

#[test]
fn catch_against_cancel() {
    against_cancel(CATCH);
}

#[test]
fn retry_against_request() {
    against_request(RETRY);
}

#[test]
fn retry_against_cancel() {
    against_cancel(RETRY);
}

/// Does `before`, then races `during` against a cancel, which must leave nothing running.
fn delayed_retry_against_cancel(before: fn(&Source), during: fn(&Source, &TestScheduler)) {
    model(move || {
        let (source, scheduler) = (Source::new(), TestScheduler::new());
        let policy = RetryPolicy::new(1).delay(Duration::from_secs(1));
        let retried = source.clone().retry_with(policy, scheduler.clone());
        let subscriber = TestSubscriber::attach(retried, Demand::NONE);
        before(&source);
        let canceller = subscriber.clone();
        race(|| during(&source, &scheduler), move || canceller.cancel());
        assert_eq!((source.subscriber_count(), scheduler.pending_count()), (0, 0));
        assert_eq!(subscriber.history(), [Subscribed]);
        assert!(subscriber.is_released());
    });
}

#[test]
fn setting_a_retry_s_timer_against_cancel() {
    delayed_retry_against_cancel(|_| {}, |source, _| source.fail(()));
}

#[test]
fn a_retry_s_timer_firing_against_cancel() {
    delayed_retry_against_cancel(|source| source.fail(()), |_, scheduler| scheduler.run());
}

type Work = BoxPublisher<u8, ()>;

/// `guard` must arrange for its second argument to be called at the end.
fn released_once(guard: fn(Work, Box<dyn FnOnce() + Send>) -> Work) {
    model(move || {
        let releases = std::sync::Arc::new(AtomicUsize::new(0));
        let (counter, seen) = (releases.clone(), releases.clone());
        let (sender, promises) = std::sync::mpsc::channel();
        let work = Future::lazy(move |promise| drop(sender.send(promise))).boxed();
        let release = move || _ = counter.fetch_add(1, Ordering::Relaxed);
        let subscriber = TestSubscriber::new(Demand::UNLIMITED)
            .on_completion(move |_| assert_eq!(seen.load(Ordering::Relaxed), 1))
            .subscribe_to(guard(work, Box::new(release)));
        let promise = promises.try_recv().unwrap();
        race(|| subscriber.cancel(), move || promise.succeed(1));
        assert_eq!(releases.load(Ordering::Relaxed), 1);
    });
}

#[test]
fn finally_under_cancel_against_completion() {
    released_once(|work, release| work.finally(release).boxed());
}

#[test]
fn using_under_cancel_against_completion() {
    released_once(|work, release| using(|| AnyCancellable::new(release), |_| work).boxed());
}
