//! Rule 16: what ended is released first, from the inside out.

use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Future, Overflow, channel, create, using};
use penstock::schedulers::ThreadPool;
use penstock::testing::{TestScheduler, TestSubscriber};

use crate::support::{Census, DEADLINE, Latch, Log, ms, panic_message, within_deadline};
use crate::{Flow, Named, ONE, Timed, flow, just};

type Story = Log<&'static str>;
type Again = AnyPublisher<u32, &'static str>;

/// Tells the story of one resource: `+name` and then `-name`.
struct Lease(Story, &'static str);

fn lease(story: &Story, [opened, closed]: [&'static str; 2]) -> Lease {
    story.push(opened);
    Lease(story.clone(), closed)
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.push(self.1);
    }
}

const CURSOR: [&str; 2] = ["+cursor", "-cursor"];
const CONNECTION: [&str; 2] = ["+connection", "-connection"];

fn holding(story: &Story, name: [&'static str; 2], inner: Again) -> Again {
    let story = story.clone();
    using(move || lease(&story, name), |_| inner).erase()
}

fn rows() -> Again {
    (0..).publisher().set_failure_type().erase()
}

/// Each holds a cursor for as long as it is subscribed to, and sends as soon as it is asked.
fn holders(story: &Story, clock: &TestScheduler) -> [(&'static str, Again); 8] {
    let captured = |source: Again| {
        let story = story.clone();
        let make = move || {
            let cursor = lease(&story, CURSOR);
            source.inspect(move |_| _ = std::hint::black_box(&cursor))
        };
        Deferred::new(make).erase()
    };
    let filled = Deferred::new(|| {
        let (sender, values) = channel(8);
        (0..8).for_each(|n| sender.send(n).unwrap());
        values
    });
    let listener = create(Overflow::Unbounded, {
        let story = story.clone();
        move |emitter| {
            let cursor = lease(&story, CURSOR);
            (0..8).for_each(|n| emitter.send(n));
            move || drop((cursor, emitter))
        }
    });
    [
        ("using", holding(story, CURSOR, rows())),
        ("create", listener.erase()),
        ("share", holding(story, CURSOR, rows().prefix(8).erase()).share().erase()),
        ("a closure on a sequence", captured(rows())),
        ("a closure on a hop", captured(rows().receive_on(clock.clone()).erase())),
        ("a closure on a channel", captured(filled.erase())),
        ("a closure on a subject", captured(CurrentValueSubject::new(0).erase())),
        ("a closure on a promise", captured(Future::lazy(|promise| promise.succeed(0)).erase())),
    ]
}

fn refuse(rows: Again) -> Again {
    rows.try_map(|_| Err("refused")).erase()
}

fn story_of(story: &Story, flow: Flow, clock: &TestScheduler) -> Vec<&'static str> {
    let end = story.clone();
    let _handle = flow.sink_completion(move |_| end.push("end"));
    clock.run();
    story.take()
}

#[test]
fn a_successor_starts_only_after_the_release() {
    let twice: [Named<Timed<Again>>; 10] = [
        ("retry", |rows, _| refuse(rows).retry(1).boxed()),
        ("retry_with", |rows, clock| refuse(rows).retry_with(RetryPolicy::new(1), clock).boxed()),
        ("retry_when", |rows, _| {
            refuse(rows).retry_when(|_, count| just(0).prefix(2 - count)).boxed()
        }),
        ("catch", |rows, _| refuse(rows.clone()).catch(|_| refuse(rows)).boxed()),
        ("repeat", |rows, _| rows.prefix(1).repeat(2).boxed()),
        ("append", |rows, _| rows.clone().first().append(rows.prefix_while(|_| false)).boxed()),
        ("then", |rows, _| rows.clone().contains(0).then(rows.output_at(0)).boxed()),
        ("concat_map", |rows, _| flow(0..2).concat_map(move |_| rows.clone().prefix(1)).boxed()),
        ("flat_map_max", |rows, _| {
            flow(0..2).flat_map_max(ONE, move |_| rows.clone().first()).boxed()
        }),
        ("zip", |rows, _| rows.zip(just(0)).map(|row| row.0).repeat(2).boxed()),
    ];
    for (operator, apply) in twice {
        let (story, clock) = (Story::new(), TestScheduler::new());
        for (holder, rows) in holders(&story, &clock) {
            println!("{holder}, {operator}");
            let (pipeline, story, clock) =
                (apply(rows, clock.clone()), story.clone(), clock.clone());
            let told = within_deadline(move || story_of(&story, pipeline, &clock));
            assert_eq!(told, [&CURSOR[..], &CURSOR, &["end"]].concat(), "{holder}, {operator}");
        }
    }
}

#[test]
fn an_inner_resource_is_released_before_the_outer_one_and_the_result() {
    let expected = ["+connection", "+cursor", "-cursor", "-connection", "end"];
    let cuts: [fn(Again) -> Flow; 4] = [
        |rows| rows.prefix(1).boxed(),
        |rows| rows.first().boxed(),
        |rows| refuse(rows).boxed(),
        |rows| rows.flat_map(|_| refuse(just(0).erase())).boxed(),
    ];
    let (story, clock) = (Story::new(), TestScheduler::new());
    for (index, cut) in cuts.into_iter().enumerate() {
        for (holder, rows) in holders(&story, &clock) {
            let nested = [
                holding(&story, CONNECTION, rows.clone()),
                holding(&story, CONNECTION, rows.clone().prefix(1).erase()),
                holding(
                    &story,
                    CONNECTION,
                    just(0).append(penstock::publishers::Empty::never()).erase(),
                )
                .flat_map(move |_| rows.clone())
                .erase(),
            ];
            for (shape, nested) in nested.into_iter().enumerate() {
                let told = story_of(&story, cut(nested), &clock);
                assert_eq!(told, expected, "{holder}, cut {index}, shape {shape}");
            }
        }
    }
}

#[test]
fn a_panic_releases_from_the_inside_out() {
    let story = Story::new();
    let nested = holding(&story, CONNECTION, holding(&story, CURSOR, rows()));
    let message = panic_message(|| nested.sink_with_completion(|_| panic!("in the sink"), drop));
    assert_eq!(message, "in the sink");
    assert_eq!(story.take(), ["+connection", "+cursor", "-cursor", "-connection"]);
}

#[test]
fn a_waiting_reader_finds_everything_released() {
    let census = Census::default();
    for _ in 0..200 {
        let token = census.token();
        let rows = using(|| token, |_| rows()).subscribe_on(ThreadPool::global());
        assert_eq!(rows.first_value().wait_timeout(DEADLINE), Some(Ok(Some(0))));
        assert_eq!(census.alive(), 0);
    }
}

#[test]
fn a_switch_from_inside_the_old_inner_waits_for_its_release() {
    let (story, keys) = (Story::new(), PassthroughSubject::new());
    let (inner, again) = (holding(&story, CURSOR, just(0).append(just(1)).erase()), keys.clone());
    let mut is_first = true;
    let _handle = keys.publisher().switch_map(move |()| inner.clone()).sink_with_completion(
        move |_| {
            if std::mem::take(&mut is_first) {
                again.send(());
            }
        },
        drop,
    );
    keys.send(());
    assert_eq!(story.take(), [CURSOR, CURSOR].concat());
}

#[test]
fn a_successor_on_a_subject_misses_nothing_that_another_subscriber_sends() {
    let subject = PassthroughSubject::<u32>::new();
    let both = subject.publisher().first().repeat(2).all_values();
    let echo = subject.clone();
    let _handle = subject.publisher().filter(|n| *n == 0).sink(move |_| echo.send(1));
    subject.send(0);
    assert_eq!(both.wait_timeout(ms(0)), Some(Ok(vec![0, 1])));
}

#[test]
fn a_shared_connection_is_not_made_while_the_last_one_is_closing() {
    let (story, (closing, is_closing), latch) = (Story::new(), mpsc::channel(), Latch::default());
    let slow = Arc::new(Mutex::new(Some(latch.clone())));
    let source = penstock::publishers::Empty::never().finally(move || {
        let latch = slow.lock().unwrap().take();
        if let Some(latch) = latch {
            closing.send(()).unwrap();
            latch.wait();
        }
    });
    let shared = holding(&story, CONNECTION, source.erase()).share();
    let first = TestSubscriber::attach(shared.clone(), ONE);
    let leaving = thread::spawn(move || first.cancel());
    is_closing.recv_timeout(DEADLINE).unwrap();

    let second = within_deadline(|| TestSubscriber::attach(shared, ONE));
    assert_eq!(story.take(), ["+connection"]);
    latch.open();
    leaving.join().unwrap();
    assert_eq!(story.take(), ["-connection", "+connection"]);
    second.cancel();
}

#[test]
fn a_timeout_and_a_retry_do_not_wait_for_a_call_that_is_blocked() {
    let (latch, attempts) = (Latch::default(), Arc::new(Mutex::new(0..)));
    let blocked = latch.clone();
    let call = just(0).map(move |_| {
        let attempt = attempts.lock().unwrap().next().unwrap();
        if attempt == 0 {
            blocked.wait();
        }
        attempt
    });
    let pool = ThreadPool::new(3);
    let call = holding(&Story::new(), CONNECTION, call.erase()).subscribe_on(pool.clone());
    let result = call.timeout_with(ms(50), pool, || "slow").retry(1_000).first_value();
    assert!(matches!(result.wait_timeout(DEADLINE), Some(Ok(Some(1..)))));
    latch.open();
}

#[test]
fn a_result_does_not_wait_for_a_producer_that_blocks_its_own_scheduler() {
    let latch = Latch::default();
    let blocked = latch.clone();
    let producer =
        create(Overflow::Unbounded, move |emitter: penstock::publishers::Emitter<u8>| {
            emitter.send(1);
            blocked.wait();
            || {}
        });
    let first = producer.subscribe_on(ThreadPool::new(1)).first_value();
    assert_eq!(first.wait_timeout(DEADLINE / 2), Some(Ok(Some(1))));
    latch.open();
}

#[test]
fn a_second_subscription_is_cancelled_and_asked_for_nothing() {
    #[derive(Clone)]
    struct Twice(Story);

    impl Cancellable for Twice {
        fn cancel(&self) {
            self.0.push("cancel");
        }
    }

    impl Subscription for Twice {
        fn request(&self, _: Demand) {
            self.0.push("request");
        }
    }

    impl Publisher for Twice {
        type Output = u32;
        type Failure = &'static str;

        fn subscribe<S: Subscriber<Input = u32, Failure = &'static str>>(self, mut subscriber: S) {
            subscriber.receive_subscription(AnySubscription::empty());
            subscriber.receive_subscription(AnySubscription::new(self));
            subscriber.receive_completion(Completion::Finished);
        }
    }

    let operators: [fn(Flow) -> Flow; 7] = [
        |flow| flow.last().boxed(),
        |flow| flow.first().boxed(),
        |flow| flow.prefix(3).boxed(),
        |flow| flow.drop_first(3).boxed(),
        |flow| flow.limit_rate(3).boxed(),
        |flow| flow.single_use().share().boxed(),
        |flow| flow.single_use().share_paced(3).boxed(),
    ];
    for (index, apply) in operators.into_iter().enumerate() {
        let story = Story::new();
        let subscriber =
            TestSubscriber::attach(apply(Twice(story.clone()).boxed()), Demand::UNLIMITED);
        assert_eq!(story.take(), ["cancel"], "operator {index}");
        assert_eq!(
            subscriber.history().pop(),
            Some(penstock::testing::Signal::Finished),
            "operator {index}"
        );
    }
}

#[test]
fn an_inner_that_is_cut_short_in_place_goes_before_its_outer_and_the_completion() {
    type Numbers = penstock::BoxPublisher<u32>;
    type Flatten = fn(Numbers, Box<dyn FnMut(u32) -> Numbers + Send>) -> Numbers;
    let forms: [Flatten; 4] = [
        |outer, inner| outer.flat_map(inner).boxed(),
        |outer, inner| outer.concat_map(inner).boxed(),
        |outer, inner| outer.switch_map(inner).boxed(),
        |outer, inner| outer.flat_map_keyed(ONE, |n| *n, inner).boxed(),
    ];
    // The longer is cut short just as its turn ends.
    for (flatten, count) in forms.into_iter().flat_map(|form| [(form, 1), (form, 1_024)]) {
        let story = Story::new();
        let leased = |story: &Story, name| {
            let tell = story.writer();
            (0..5_000).publisher().finally(move || tell(name)).boxed()
        };
        let (inners, tell) = (story.clone(), story.writer());
        flatten(leased(&story, "outer"), Box::new(move |_| leased(&inners, "inner")))
            .enumerate()
            .prefix_through(move |(place, _)| place + 1 == count)
            .sink_with_completion(drop, move |_| tell("completion"))
            .detach();
        let mut told = story.take();
        told.dedup();
        assert_eq!(told, ["inner", "outer", "completion"], "after {count}");
    }
}
