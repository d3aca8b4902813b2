use std::pin::pin;
use std::task::Poll::{Pending, Ready};
use std::thread;

use penstock::prelude::*;
use penstock::publishers::{Sender, channel};
use penstock::testing::{Signal::*, TestSubscriber, check_source};
use penstock::{SendError, TrySendError};

use crate::support::{Census, Latch, on_small_stack, panic_message, within_deadline};
use crate::{ONE, Task};

type Failure = &'static str;

fn open(capacity: usize, demand: Demand) -> (Sender<u32, Failure>, TestSubscriber<u32, Failure>) {
    let (sender, publisher) = channel(capacity);
    (sender, TestSubscriber::attach(publisher, demand))
}

#[test]
fn keeps_the_rules() {
    check_source(|| {
        let (sender, publisher) = channel::<_, Never>(usize::MAX);
        (0..250).for_each(|n| sender.send(n).unwrap());
        publisher
    });
}

#[test]
fn takes_the_demand_and_then_the_capacity() {
    let (sender, subscriber) = open(2, Demand::max(3));
    assert_eq!((0..).find_map(|n| sender.try_send(n).err()), Some(TrySendError::Full(5)));
    assert_eq!(subscriber.values(), [0, 1, 2]);
    subscriber.request(ONE);
    assert_eq!((5..).find_map(|n| sender.try_send(n).err()), Some(TrySendError::Full(6)));
}

#[test]
fn dropping_the_last_sender_finishes_after_the_queue() {
    let (sender, subscriber) = open(1, Demand::NONE);
    let clone = sender.clone();
    drop(sender);
    clone.send(1).unwrap();
    drop(clone);
    assert_eq!(subscriber.history(), [Subscribed]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn a_failure_needs_no_room_and_follows_the_values_that_have_demand() {
    let (sender, publisher) = channel(2);
    (1..=2).for_each(|n| sender.send(n).unwrap());
    sender.fail("lost");
    sender.finish();
    assert_eq!(sender.send(3), Err(SendError(3)));
    let subscriber = TestSubscriber::attach(publisher, ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("lost")]);
}

#[test]
fn a_failure_reaches_a_subscriber_that_has_no_demand() {
    let (sender, subscriber) = open(1, Demand::NONE);
    sender.send(1).unwrap();
    sender.send_completion(Completion::Failure("lost"));
    assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
}

#[test]
fn a_sender_that_panics_abandons() {
    let (sender, subscriber) = open(1, ONE);
    panic_message(move || {
        let _sender = sender;
        panic!("producer")
    });
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}

#[test]
fn a_cancel_closes_it_and_drops_the_queue() {
    let census = Census::default();
    let (sender, publisher) = channel::<_, Never>(2);
    let subscriber = TestSubscriber::attach(publisher, Demand::NONE);
    sender.send(census.token()).unwrap();
    assert!(!sender.is_closed());
    subscriber.cancel();
    assert_eq!((sender.is_closed(), census.alive()), (true, 0));
}

#[test]
fn a_cancel_frees_a_blocked_sender_while_the_subscriber_is_blocked() {
    within_deadline(|| {
        let (entered, release) = (Latch::default(), Latch::default());
        let (sender, publisher) = channel::<u32, Never>(1);
        let latches = (entered.clone(), release.clone());
        let handle = publisher.sink(move |_| {
            latches.0.open();
            latches.1.wait();
        });
        thread::scope(|scope| {
            scope.spawn(|| sender.send(1));
            entered.wait();
            sender.send(2).unwrap();
            let blocked = scope.spawn(|| sender.send(3));
            handle.cancel();
            assert_eq!(blocked.join().unwrap(), Err(SendError(3)));
            release.open();
        });
    });
}

#[test]
fn a_callback_can_send_into_its_own_full_channel() {
    on_small_stack(|| {
        let (sender, publisher) = channel::<u32, Never>(1);
        let feedback = sender.clone();
        let all = publisher
            .inspect(move |&n| {
                if n % 2 == 0 {
                    feedback.send(n + 1).unwrap();
                    feedback.send(n + 2).unwrap();
                }
            })
            .prefix(100_000)
            .all_values();
        sender.send(0).unwrap();
        assert_eq!(all.wait(), Ok(Vec::from_iter(0..100_000)));
    });
}

#[test]
fn several_blocking_senders_lose_nothing_and_keep_their_order() {
    within_deadline(|| {
        let (sender, publisher) = channel::<_, Never>(2);
        for id in 0..3 {
            let sender = sender.clone();
            thread::spawn(move || (0..2000).for_each(|n| sender.send((id, n)).unwrap()));
        }
        drop(sender);
        let mut counts = [0; 3];
        for Ok((id, n)) in publisher.values(ONE).blocking_iter() {
            assert_eq!(n, counts[id]);
            counts[id] += 1;
        }
        assert_eq!(counts, [2000; 3]);
    });
}

#[test]
fn other_senders_cannot_keep_a_delivering_sender_for_ever() {
    within_deadline(|| {
        let (sender, publisher) = channel::<u32, Never>(1);
        let (task, rival) = (Task::new(), sender.clone());
        let subscriber = TestSubscriber::new(Demand::UNLIMITED).on_value(move |_, n| {
            // Another thread refills the channel during every delivery, for as long as it may.
            let refill = || task.poll(|cx| pin!(rival.send_async(n + 1)).poll(cx));
            thread::scope(|scope| drop(scope.spawn(refill)));
        });
        publisher.subscribe(subscriber.subscriber());
        sender.send(0).unwrap();
        assert_eq!(subscriber.values(), Vec::from_iter(0..=1024));
        subscriber.cancel();
    });
}

#[test]
fn async_senders_are_woken_in_turn_and_a_dropped_one_passes_its_turn_on() {
    let (sender, subscriber) = open(1, Demand::NONE);
    sender.send(0).unwrap();
    let tasks = [(); 3].map(|()| Task::new());
    let wakes = || tasks.each_ref().map(|task| task.wakes());
    let [mut first, mut second, mut third] = [1, 2, 3].map(|n| Box::pin(sender.send_async(n)));
    for (task, send) in tasks.iter().zip([&mut first, &mut second, &mut third]) {
        assert_eq!(task.poll(|cx| send.as_mut().poll(cx)), Pending);
    }

    subscriber.request(ONE);
    assert_eq!(wakes(), [1, 0, 0]);
    drop(first);
    assert_eq!(wakes(), [1, 1, 0]);
    assert_eq!(tasks[1].poll(|cx| second.as_mut().poll(cx)), Ready(Ok(())));

    sender.finish();
    assert_eq!(wakes(), [1, 1, 1]);
    assert_eq!(tasks[2].poll(|cx| third.as_mut().poll(cx)), Ready(Err(SendError(3))));
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(2), Finished]);
}

#[test]
fn a_zero_capacity_panics() {
    assert!(panic_message(|| channel::<u8, Never>(0)).contains("`capacity`"));
}

#[test]
fn each_value_of_a_batch_makes_room_as_it_is_delivered() {
    let (sender, publisher) = channel::<u32, Never>(64);
    (0..64).for_each(|n| sender.send(n).unwrap());
    let (own, room) = (sender.clone(), crate::support::Log::new());
    let note = room.writer();
    let subscriber = TestSubscriber::new(Demand::max(40))
        .on_value(move |_, n| note((0..).take_while(|_| own.try_send(n + 64).is_ok()).count()))
        .subscribe_to(publisher);
    assert_eq!(room.take(), [1; 40]);

    subscriber.cancel();
    assert_eq!(subscriber.values(), Vec::from_iter(0..40));
}

#[test]
fn a_cancel_in_a_batch_is_its_last_value_and_frees_the_rest() {
    let ((sender, publisher), census) = (channel::<_, Never>(64), Census::default());
    (0..64).for_each(|_| sender.send(census.token()).unwrap());
    let taken = publisher.map(drop).prefix_while(|()| true).enumerate();
    let subscriber = TestSubscriber::new(Demand::UNLIMITED)
        .on_value(|this, (index, ())| _ = (index == 2).then(|| this.cancel()))
        .subscribe_to(taken);
    assert_eq!((subscriber.values().len(), census.alive()), (3, 0));
}

#[test]
fn a_blocked_sender_gets_the_room_that_a_batch_makes() {
    within_deadline(|| {
        let ((sender, publisher), has_sent) = (channel::<u32, Never>(64), Latch::default());
        (0..64).for_each(|n| sender.send(n).unwrap());
        let latch = has_sent.clone();
        let producer = thread::spawn(move || {
            sender.send(64).unwrap();
            latch.open();
        });
        thread::sleep(crate::support::ms(20));
        let values =
            publisher.inspect(move |n| _ = (*n == 8).then(|| has_sent.wait())).all_values();
        producer.join().unwrap();
        assert_eq!(values.wait(), Ok(Vec::from_iter(0..=64)));
    });
}

#[test]
fn a_cancel_in_the_delivery_of_a_lone_value_closes_it() {
    let (sender, publisher) = channel::<u32, Never>(2);
    let own = sender.clone();
    let subscriber = TestSubscriber::new(Demand::UNLIMITED)
        .on_value(move |this, _| {
            own.send(2).unwrap();
            this.cancel();
        })
        .subscribe_to(publisher);
    sender.send(1).unwrap();
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    assert!(subscriber.is_released() && sender.is_closed());
}

#[test]
fn a_finish_in_the_delivery_of_a_lone_value_follows_it() {
    let (sender, publisher) = channel::<u32, Never>(2);
    let own = sender.clone();
    let subscriber = TestSubscriber::attach(publisher.inspect(move |_| own.finish()), ONE);
    sender.send(1).unwrap();
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn a_panic_in_the_delivery_of_a_lone_value_reaches_its_sender_and_closes_it() {
    let (sender, publisher) = channel::<u32, Never>(2);
    let subscriber = TestSubscriber::attach(publisher.inspect(|_| panic!("in a step")), ONE);
    assert_eq!(panic_message(|| sender.send(1)), "in a step");
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
    assert_eq!(sender.send(2), Err(SendError(2)));
}
