//! Each operator's timer against a value, a completion and a cancel.

use std::time::Duration;

use penstock::BoxPublisher;
use penstock::operators::Throttle;
use penstock::prelude::*;
use penstock::publishers::Timer;
use penstock::testing::{Signal, Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{model, race};

const PERIOD: Duration = Duration::from_secs(1);

type Source = TestPublisher<u8, &'static str>;
type Timed<T> = fn(Source, TestScheduler) -> BoxPublisher<T, &'static str>;
type History<T> = [Signal<T, &'static str>];

/// An operator that has been sent a 1, and whose timer rings one period from now.
struct Armed<T> {
    source: Source,
    clock: TestScheduler,
    subscriber: TestSubscriber<T, &'static str>,
}

impl<T: Send + 'static> Armed<T> {
    fn new(apply: Timed<T>) -> Self {
        let (source, clock) = (Source::new(), TestScheduler::new());
        let timed = apply(source.clone(), clock.clone());
        let subscriber = TestSubscriber::attach(timed, Demand::UNLIMITED);
        subscriber.take_history();
        source.send(1);
        Self { source, clock, subscriber }
    }

    /// Races `here` against the timer, and returns the history once no work is left.
    fn ring_against(&self, here: impl FnOnce()) -> Vec<Signal<T, &'static str>> {
        let clock = self.clock.clone();
        race(here, move || clock.advance_by(PERIOD));
        self.clock.run();
        self.subscriber.take_history()
    }
}

fn against_a_value<T: Send + 'static>(apply: Timed<T>, is_right: fn(&History<T>) -> bool) {
    model(move || {
        let armed = Armed::new(apply);
        assert!(is_right(&armed.ring_against(|| armed.source.send(2))));
    });
}

fn against_the_finish<T: Send + 'static>(apply: Timed<T>, is_right: fn(&History<T>) -> bool) {
    model(move || {
        let armed = Armed::new(apply);
        assert!(is_right(&armed.ring_against(|| armed.source.finish())));
    });
}

fn against_a_cancel<T: Send + 'static>(apply: Timed<T>) {
    model(move || {
        let Armed { source, clock, subscriber } = Armed::new(apply);
        let timer = clock.clone();
        race(|| subscriber.cancel(), move || timer.advance_by(PERIOD));
        clock.advance_by(Duration::ZERO);
        assert_eq!((source.subscriber_count(), clock.pending_count()), (0, 0));
        assert!(subscriber.is_released());
    });
}

mod timeout {
    use super::*;

    const TIMED: Timed<u8> = |source, clock| source.timeout_with(PERIOD, clock, || "late").boxed();

    /// If the value wins, the clock starts again, and still fires.
    #[test]
    fn value() {
        against_a_value(TIMED, |history| {
            matches!(history, [Value(1), Failure(_)] | [Value(1), Value(2), Failure(_)])
        });
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| matches!(history, [Value(1), Finished | Failure(_)]));
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}

mod on_idle {
    use super::*;

    const TIMED: Timed<u8> = |source, clock| source.on_idle(PERIOD, clock, || 0).boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, |history| {
            matches!(history, [Value(1), Value(2), Value(0)])
                || matches!(history, [Value(1), Value(0), Value(2), Value(0)])
        });
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| {
            matches!(history, [Value(1), Finished] | [Value(1), Value(0), Finished])
        });
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}

mod delay {
    use super::*;

    const TIMED: Timed<u8> = |source, clock| source.delay(PERIOD, clock).boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, |history| history == [Value(1), Value(2)]);
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| history == [Value(1), Finished]);
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}

mod debounce {
    use super::*;

    const TIMED: Timed<u8> = |source, clock| source.debounce(PERIOD, clock).boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, |history| matches!(history, [Value(2)] | [Value(1), Value(2)]));
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| history == [Value(1), Finished]);
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }

    /// A request that has the turn when the timer rings must not deliver on its own thread.
    #[test]
    fn request() {
        model(|| {
            let (source, clock) = (Source::new(), TestScheduler::new());
            let timed = TIMED(source.clone(), clock.clone()).map(|_| loom::thread::current().id());
            let subscriber = TestSubscriber::attach(timed, Demand::NONE);
            source.send(1);
            let requester = subscriber.clone();
            race(|| clock.advance_by(PERIOD), move || requester.request(Demand::max(1)));
            clock.run();
            assert_eq!(subscriber.values(), [loom::thread::current().id()]);
        });
    }
}

mod throttle {
    use super::*;

    const TIMED: Timed<u8> =
        |source, clock| source.throttle(PERIOD, clock, Throttle::Latest).boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, |history| history == [Value(1), Value(2)]);
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| history == [Value(1), Finished]);
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}

/// Whether the 2 joined the 1 or came in a batch of its own, and nothing else happened.
fn has_each_value_once(history: &History<Vec<u8>>) -> bool {
    history == [Value(vec![1, 2])] || history == [Value(vec![1]), Value(vec![2])]
}

mod collect_time {
    use super::*;

    const TIMED: Timed<Vec<u8>> = |source, clock| source.collect_time(PERIOD, clock).boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, has_each_value_once);
    }

    #[test]
    fn value_that_fills_the_batch() {
        against_a_value(
            |source, clock| source.collect_time_or_count(PERIOD, 2, clock).boxed(),
            has_each_value_once,
        );
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| history == [Value(vec![1]), Finished]);
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}

mod sliding_time {
    use super::*;

    const TIMED: Timed<Vec<u8>> =
        |source, clock| source.sliding_time(PERIOD, PERIOD, clock).boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, has_each_value_once);
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| history == [Value(vec![1]), Finished]);
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}

mod timer {
    use super::*;

    #[test]
    fn repeating_tick_against_cancel() {
        against_a_cancel(|_, clock| Timer::every(PERIOD, clock).set_failure_type().boxed());
    }

    #[test]
    fn single_tick_against_cancel() {
        against_a_cancel(|_, clock| Timer::after(PERIOD, clock).set_failure_type().boxed());
    }

    #[test]
    fn single_tick_against_request() {
        model(|| {
            let clock = TestScheduler::new();
            let timer = Timer::after(PERIOD, clock.clone());
            let subscriber = TestSubscriber::attach(timer, Demand::NONE);
            let requester = subscriber.clone();
            race(|| clock.advance_by(PERIOD), move || requester.request(Demand::max(1)));
            clock.run();
            assert_eq!(subscriber.history(), [Subscribed, Value(PERIOD), Finished]);
        });
    }

    /// The demand goes to this tick or the next, and to only one.
    #[test]
    fn repeating_tick_against_request() {
        model(|| {
            let clock = TestScheduler::new();
            let timer = Timer::every(PERIOD, clock.clone());
            let subscriber = TestSubscriber::attach(timer, Demand::NONE);
            let requester = subscriber.clone();
            race(|| clock.advance_by(PERIOD), move || requester.request(Demand::max(1)));
            clock.advance_by(PERIOD);
            assert_eq!(subscriber.values().len(), 1);
            subscriber.cancel();
        });
    }
}

mod deadline {
    use super::*;

    const TIMED: Timed<u8> = |source, clock| source.deadline_with(PERIOD, clock, || "late").boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, |history| {
            matches!(history, [Value(1), Failure(_)] | [Value(1), Value(2), Failure(_)])
        });
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| matches!(history, [Value(1), Finished | Failure(_)]));
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}

mod par_map {
    use super::*;

    const TIMED: Timed<u8> = |source, clock| source.par_map(Demand::max(2), clock, |n| n).boxed();

    #[test]
    fn value() {
        against_a_value(TIMED, |history| history == [Value(1), Value(2)]);
    }

    #[test]
    fn finish() {
        against_the_finish(TIMED, |history| history == [Value(1), Finished]);
    }

    #[test]
    fn cancel() {
        against_a_cancel(TIMED);
    }
}
