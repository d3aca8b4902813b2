use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Call::*, Signal::*, TestSubscriber};

use crate::support::within_deadline;
use crate::{ONE, sources};

#[test]
fn with_latest_from_pairs_values_once_the_other_has_one_and_outlives_it() {
    let [a, b] = sources(Pacing::Unknown);
    let paired = a.clone().with_latest_from(b.clone());
    let subscriber = TestSubscriber::attach(paired, Demand::UNLIMITED);
    a.send(1);
    b.send(10);
    a.send(2);
    b.send(20);
    b.send(30);
    b.finish();
    a.send(3);
    a.finish();
    assert_eq!(subscriber.history(), [Subscribed, Value((2, 10)), Value((3, 30)), Finished]);
}

#[test]
fn with_latest_from_follows_the_other_with_no_demand_and_gives_dropped_demand_back() {
    let [a, b] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().with_latest_from(b.clone()), ONE);
    a.send(1);
    b.send(10);
    a.send(2);
    b.send(20);
    subscriber.request(ONE);
    a.send(3);
    a.finish();
    assert_eq!(subscriber.history(), [Subscribed, Value((2, 10)), Value((3, 20)), Finished]);
    assert_eq!(a.history(), [Subscribe, Request(ONE), Returned(ONE), Request(ONE)]);
    assert_eq!(b.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
}

#[test]
fn with_latest_from_hears_a_current_value_before_a_sequence_starts() {
    let paired = [1, 2].publisher().with_latest_from(Just::new('a'));
    assert_eq!(paired.all_values().wait(), Ok(vec![(1, 'a'), (2, 'a')]));
}

#[test]
fn sample_sends_each_value_at_most_once_and_finishes_with_either_input() {
    for side in 0..2 {
        let inputs @ [a, ticks] = &sources(Pacing::Drops);
        let subscriber = TestSubscriber::attach(a.clone().sample(ticks.clone()), Demand::UNLIMITED);
        ticks.send(0);
        a.send(1);
        a.send(2);
        ticks.send(0);
        ticks.send(0);
        a.send(3);
        inputs[side].finish();
        assert_eq!(subscriber.history(), [Subscribed, Value(2), Finished]);
        assert!(inputs[1 - side].is_cancelled());
    }
}

#[test]
fn the_newest_sample_waits_for_demand() {
    let [a, ticks] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().sample(ticks.clone()), Demand::NONE);
    for n in 1..=2 {
        a.send(n);
        ticks.send(0);
    }
    a.send(3);
    a.finish();
    assert_eq!(subscriber.history(), [Subscribed]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(2), Finished]);
}

#[test]
fn an_immediate_tick_samples_a_current_value() {
    let state = CurrentValueSubject::<i32>::new(7);
    assert_eq!(state.publisher().sample(Just::new(())).all_values().wait(), Ok(vec![7]));
}

#[test]
fn an_endless_sequence_can_be_sampled() {
    let ticks = PassthroughSubject::<()>::new();
    let view = ticks.publisher();
    let endless = (0..).inspect(move |&n| {
        if n == 5 {
            ticks.send(());
        }
    });
    let sampled = within_deadline(|| endless.publisher().sample(view).first_value().wait());
    assert_eq!(sampled, Ok(Some(4)));
}

#[test]
fn drop_until_output_gives_demand_back_then_lets_go_of_the_trigger() {
    let [a, trigger] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().drop_until_output(trigger.clone()), ONE);
    a.send(1);
    trigger.send(0);
    a.send(2);
    a.send(3);
    a.finish();
    assert_eq!(subscriber.history(), [Subscribed, Value(2)]);
    subscriber.request(Demand::UNLIMITED);
    assert_eq!(subscriber.history(), [Subscribed, Value(2), Value(3), Finished]);
    assert_eq!(a.history(), [Subscribe, Request(ONE), Returned(ONE), Request(Demand::UNLIMITED)]);
    assert_eq!(trigger.history(), [Subscribe, Request(ONE), Cancel]);
}

#[test]
fn drop_until_output_outlives_a_trigger_that_has_fired() {
    let passed = [1, 2].publisher().drop_until_output(Just::new(()));
    assert_eq!(passed.all_values().wait(), Ok(vec![1, 2]));
}

#[test]
fn drop_until_output_finishes_if_the_trigger_never_can_fire() {
    let [a, trigger] = sources(Pacing::Unknown);
    let dropped = a.clone().drop_until_output(trigger.clone());
    let subscriber = TestSubscriber::attach(dropped, Demand::NONE);
    trigger.finish();
    assert_eq!(subscriber.history(), [Subscribed, Finished]);
    assert_eq!(a.history(), [Subscribe, Cancel]);
}

#[test]
fn prefix_until_output_finishes_with_no_demand_and_cancels_both() {
    let [a, trigger] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().prefix_until_output(trigger.clone()), ONE);
    a.send(1);
    trigger.send(0);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    assert_eq!(a.history(), [Subscribe, Request(ONE), Cancel]);
    assert_eq!(trigger.history(), [Subscribe, Request(ONE), Cancel]);
}

#[test]
fn prefix_until_output_passes_everything_once_the_trigger_has_finished() {
    let passed = [1, 2].publisher().prefix_until_output(None::<()>.publisher());
    assert_eq!(passed.all_values().wait(), Ok(vec![1, 2]));
}

#[test]
fn an_immediate_trigger_keeps_the_upstream_from_starting() {
    let [a] = sources(Pacing::Unknown);
    let passed = a.clone().prefix_until_output(Just::new(()).set_failure_type());
    assert_eq!(passed.all_values().wait(), Ok(vec![]));
    assert_eq!(a.history(), []);
}

#[test]
fn a_sink_can_stop_an_endless_sequence_through_the_trigger() {
    let stop = PassthroughSubject::<()>::new();
    let passed = (0..).publisher().prefix_until_output(stop.publisher());
    let subscriber = TestSubscriber::new(Demand::UNLIMITED).on_value(move |_, n| {
        if n == 1 {
            stop.send(());
        }
    });
    let subscriber = within_deadline(|| subscriber.subscribe_to(passed));
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1), Finished]);
}
