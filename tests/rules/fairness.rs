//! Rule 15: no input or pipeline waits without bound behind another.

use std::iter::repeat;
use std::sync::mpsc;

use penstock::prelude::*;
use penstock::publishers::{Fail, Just, Overflow, channel, create, merge_many, paginate};
use penstock::schedulers::{Scheduler, SerialQueue};
use penstock::testing::{TestScheduler, TestSubscriber};

use crate::support::{DEADLINE, Log, ms, within_deadline};
use crate::{Flow, Named, ONE, Timed, flow, just};

const TURN: usize = 1024;

/// Each sends zeros for ever, or nothing, from inside the call that asks for them.
const BUSY: [Named<fn() -> Flow>; 12] = [
    ("sequence", || flow(repeat(0))),
    ("filtered", || flow(repeat(1)).filter(|n| *n == 0).boxed()),
    ("reduced", || repeat(0).publisher().set_failure_type().last().boxed()),
    ("flat_map in place", || repeat(0).publisher().set_failure_type().flat_map(just).boxed()),
    ("flat_map, erased", || flow(repeat(0)).flat_map(|n| just(n).boxed()).boxed()),
    ("an endless inner", || {
        just(0).concat_map(|n| repeat(n).publisher().set_failure_type()).boxed()
    }),
    ("repeat", || just(0).repeat(usize::MAX).boxed()),
    ("retry", || Fail::new("again").retry(usize::MAX).boxed()),
    ("paginate", || paginate((), |()| just(0).map(|n| (n, Some(())))).boxed()),
    ("zip", || {
        repeat(0).publisher().zip(repeat(0).publisher()).map(|row| row.0).set_failure_type().boxed()
    }),
    ("merge", || repeat(0).publisher().merge(repeat(0).publisher()).set_failure_type().boxed()),
    ("channel", || {
        let (sender, zeros) = channel(4);
        sender.send(0).unwrap();
        zeros.inspect(move |_| _ = sender.send(0)).boxed()
    }),
];

/// How many zeros come before the first one.
fn wait_for_one(flow: Flow, demand: Demand, clock: &TestScheduler) -> usize {
    let subscriber =
        TestSubscriber::new(demand).returning(ONE).subscribe_to(flow.prefix_while(|n| *n == 0));
    clock.run();
    assert!(subscriber.is_released());
    subscriber.values().len()
}

#[test]
fn a_quiet_input_is_heard_beside_a_busy_one() {
    let joins: [Named<Timed<Flow>>; 5] = [
        ("merge", |busy, _| busy.merge(just(1)).boxed()),
        ("merge behind a hop", |busy, clock| {
            busy.merge(just(1)).subscribe_on(clock.clone()).receive_on(clock).boxed()
        }),
        ("flat_map", |busy, _| {
            [busy, just(1).boxed()].publisher().set_failure_type().flat_map(|it| it).boxed()
        }),
        ("one scheduler", |busy, clock| {
            busy.subscribe_on(clock.clone()).merge(just(1).subscribe_on(clock)).boxed()
        }),
        ("a failure", |busy, _| {
            busy.merge(Fail::new("lost")).replace_error(1).set_failure_type().boxed()
        }),
    ];
    for (source, busy) in BUSY {
        for (join, apply) in joins {
            for demand in [ONE, Demand::UNLIMITED] {
                println!("{source}, {join}, {demand}");
                let waited = within_deadline(move || {
                    let clock = TestScheduler::new();
                    wait_for_one(apply(busy(), clock.clone()), demand, &clock)
                });
                assert!(waited <= 6 * TURN, "{source}, {join}, {demand}: {waited}");
            }
        }
    }
}

#[test]
fn a_quiet_channel_is_heard_beside_a_busy_one_behind_a_hop() {
    let clock = TestScheduler::new();
    let [busy, quiet] = [vec![0; 22_048], vec![1]].map(|values| {
        let (sender, channel) = channel(values.len());
        values.into_iter().for_each(|value| sender.send(value).unwrap());
        channel
    });
    let merged = busy.merge(quiet).receive_on(clock.clone()).boxed();
    assert_eq!(wait_for_one(merged, Demand::UNLIMITED, &clock), TURN);
}

#[test]
fn long_sequences_take_turns_at_any_demand() {
    fn member(n: u32) -> impl Publisher<Output = u32, Failure = &'static str> {
        std::iter::repeat_n(n, 3_000).publisher().set_failure_type()
    }
    let joins: [fn() -> Flow; 4] = [
        || merge_many((0..3).map(member)).boxed(),
        || merge_many((0..3).map(|n| member(n).boxed())).boxed(),
        || (0..3).publisher().set_failure_type().flat_map(member).boxed(),
        || flow(0..3).flat_map(|n| member(n).boxed()).boxed(),
    ];
    for (index, join) in joins.into_iter().enumerate() {
        let late = TestSubscriber::attach(join(), Demand::NONE);
        (0..9_000).for_each(|_| late.request(ONE));
        let returning = TestSubscriber::new(ONE).returning(ONE).subscribe_to(join());
        for subscriber in [late, returning, TestSubscriber::attach(join(), Demand::UNLIMITED)] {
            let values = subscriber.values();
            assert_eq!(values.len(), 9_000, "join {index}");
            // The last has nobody left to make way for.
            let longest = values.chunk_by(|a, b| a == b).rev().skip(1).map(<[u32]>::len).max();
            assert!(longest <= Some(TURN), "join {index}: {longest:?}");
        }
    }
}

#[test]
fn short_sequences_keep_their_order_whatever_work_follows_them() {
    let inners = flow(0..3).flat_map(|n| flow(n * 1_000..(n + 1) * 1_000));
    let spread = inners.flat_map(|n| flow(n * 10..(n + 1) * 10));
    let clock = TestScheduler::new();
    let all = spread.subscribe_on(clock.clone()).all_values();
    clock.run();
    assert_eq!(all.wait(), Ok(Vec::from_iter(0..30_000)));
}

#[test]
fn a_long_inner_is_not_cut_short_by_a_synchronous_outer() {
    let switched = flow(0..2).switch_map(|_| flow(0..5_000)).count();
    let exhausted = flow(0..2).exhaust_map(|_| flow(0..5_000)).count();
    assert_eq!(switched.zip(exhausted).all_values().wait(), Ok(vec![(10_000, 10_000)]));
}

#[test]
fn an_endless_input_does_not_keep_a_join_from_its_first_row() {
    let firsts = within_deadline(|| {
        let joins = [
            flow(0..).combine_latest(just(7)).map(|row| row.1).boxed(),
            (0..).publisher().set_failure_type().combine_latest(just(7)).map(|row| row.1).boxed(),
            just(7).with_latest_from(flow(0..)).map(|row| row.0).boxed(),
            flow(repeat(7)).sample(flow(0..)).boxed(),
        ];
        joins.map(|join| join.first_where(|_| true).first_value().wait())
    });
    assert_eq!(firsts, [Ok(Some(7)); 4]);
}

#[test]
fn a_busy_source_gives_its_scheduler_up() {
    for (name, busy) in BUSY {
        let (queue, (ran, has_run)) = (SerialQueue::new("shared"), mpsc::channel());
        let _handle = busy().subscribe_on(queue.clone()).sink_completion(drop);
        queue.schedule(move || ran.send(()).unwrap());
        assert_eq!(has_run.recv_timeout(DEADLINE), Ok(()), "{name}");
    }
}

#[test]
fn a_source_that_takes_turns_stays_on_its_scheduler_and_in_order() {
    let names = flow(0..5_000).map(|n| (n, std::thread::current().name() == Some("source")));
    let all =
        within_deadline(|| names.subscribe_on(SerialQueue::new("source")).all_values().wait());
    assert!(all.unwrap().into_iter().eq((0..5_000).zip(repeat(true))));
}

#[test]
fn demand_reaches_a_producer_that_blocks_its_scheduler() {
    for prefetch in [1, 4] {
        let ((read, was_read), seen) = (mpsc::channel(), Log::new());
        let producer = create(Overflow::DropOldest(1), move |emitter| {
            for n in 0..20 {
                emitter.send(n);
                _ = was_read.recv_timeout(ms(1_000));
            }
            emitter.send_completion(Completion::<Never>::Finished);
            || {}
        });
        let values =
            producer.subscribe_on(SerialQueue::new("producer")).values(Demand::max(prefetch));
        let log = seen.clone();
        within_deadline(move || {
            for value in values.blocking_iter() {
                log.push(value.unwrap());
                _ = read.send(());
            }
        });
        assert_eq!(seen.take(), Vec::from_iter(0..20));
    }
}

#[test]
fn an_endless_sequel_is_not_taken_for_a_short_inner() {
    within_deadline(|| {
        let endless = |n: u8| Just::new(n).append(std::iter::repeat(n).publisher());
        let last = [1, 2].publisher().flat_map(endless).first_where(|n| *n == 2);
        assert_eq!(last.first_value().wait(), Ok(Some(2)));
        let row = endless(1).combine_latest(Just::new(2)).first_where(|_| true);
        assert_eq!(row.first_value().wait(), Ok(Some((1, 2))));
        let never = (0..).publisher().filter(|_| false).prefix(1);
        assert_eq!(never.merge(Just::new(7)).first().first_value().wait(), Ok(Some(7)));
    });
}

#[test]
fn a_prefix_that_is_never_filled_is_not_taken_for_a_known_length() {
    within_deadline(|| {
        let stuck = || (0_u64..).publisher().filter(|n| *n < 3);
        let row = stuck().prefix(5).combine_latest(Just::new('a')).first();
        assert_eq!(row.first_value().wait(), Ok(Some((2, 'a'))));
        let row = (0..9).publisher().zip(stuck()).combine_latest(Just::new('a')).first();
        assert_eq!(row.first_value().wait(), Ok(Some(((2, 2), 'a'))));
    });
}

#[test]
fn a_channel_that_resumes_on_another_thread_takes_its_own_echoes() {
    within_deadline(|| {
        let (sender, numbers) = channel::<u32, Never>(2_000);
        (0..2_000).for_each(|n| sender.send(n).unwrap());
        let echoes = numbers.inspect(move |n| _ = sender.send(*n)).subscribe_on(NewThread);
        assert_eq!(echoes.prefix(20_000).count().first_value().wait(), Ok(Some(20_000)));
    });
}

/// Runs each piece of work on a thread of its own.
#[derive(Clone)]
struct NewThread;

impl Scheduler for NewThread {
    fn now(&self) -> std::time::Duration {
        unimplemented!("`subscribe_on` reads no clock")
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        std::thread::spawn(work);
    }

    fn schedule_after(&self, _: std::time::Duration, _: impl FnOnce()) -> AnyCancellable {
        unimplemented!("`subscribe_on` sets no timer")
    }
}
