use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Call::*, Signal::*, *};

use crate::support::{Log, on_small_stack};
use crate::{MANY, Source};

#[test]
fn conforms() {
    check_operator(|upstream| upstream.repeat(3));
    check_source(|| Just::new(1).repeat(usize::MAX));
    check_source(|| [1, 2].publisher().repeat_while(|| true));
    check_operator(|upstream| upstream.repeat_while(|| false));
}

#[test]
fn zero_times_finishes_without_subscribing() {
    let source = Source::new();
    let probe = TestSubscriber::attach(source.clone().repeat(0), Demand::NONE);
    assert_eq!(probe.history(), [Subscribed, Finished]);
    assert_eq!(source.history(), []);
}

#[test]
fn the_condition_is_asked_at_each_finish_and_not_at_a_failure() {
    let (source, asked) = (Source::new(), Log::new());
    let note = asked.writer();
    let repeated = source.clone().repeat_while(move || {
        note(());
        true
    });
    let probe = TestSubscriber::attach(repeated, Demand::NONE);
    assert_eq!(asked.take(), []);
    source.finish();
    assert_eq!(asked.take(), [()]);
    source.fail("lost");
    assert_eq!(asked.take(), []);
    assert_eq!(source.history(), [Subscribe, Subscribe]);
    assert_eq!(probe.history(), [Subscribed, Failure("lost")]);
}

#[test]
fn many_runs_take_constant_stack() {
    on_small_stack(|| {
        assert_eq!(Just::new(1).repeat(MANY).all_values().wait(), Ok(vec![1; MANY]));
        let endless = Just::new(1).repeat_while(|| true);
        assert_eq!(endless.prefix(MANY).all_values().wait(), Ok(vec![1; MANY]));
    });
}
