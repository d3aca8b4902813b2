use crate::machine::{Context, EventSender, Input, Machine, launch};
use crate::primitives::models::support::{exhaustive, race};
use crate::testing::TestSubscriber;
use crate::{Demand, Never};

const COUNTED_AND_NOT: [Demand; 2] = [Demand::max(2), Demand::UNLIMITED];

/// Sends its events on.
struct Echo;

impl Machine for Echo {
    type Output = u8;
    type Failure = Never;
    type Event = u8;

    fn handle(&mut self, event: u8, cx: &mut impl Context<Self>) {
        cx.send(event);
    }

    fn can_pass(&self, _: Input) -> bool {
        true
    }

    fn pass(&mut self, event: u8, send: impl FnOnce(u8)) {
        send(event);
    }
}

fn echo(demand: Demand) -> (TestSubscriber<u8>, [EventSender<u8>; 2]) {
    let (subscriber, mut events) = (TestSubscriber::new(demand), None);
    launch(subscriber.subscriber(), |cx| {
        events = Some([cx.open_sender(), cx.open_sender()]);
        Echo
    });
    (subscriber, events.unwrap())
}

#[test]
fn an_event_against_an_event() {
    for demand in COUNTED_AND_NOT {
        exhaustive(move || {
            let (subscriber, [a, b]) = echo(demand);
            race(|| a.send(1), move || b.send(2));
            assert!(matches!(subscriber.values()[..], [1, 2] | [2, 1]));
            subscriber.cancel();
        });
    }
}

#[test]
fn an_event_against_a_request() {
    exhaustive(|| {
        let (subscriber, [sender, _]) = echo(Demand::NONE);
        race(|| subscriber.request(Demand::max(1)), move || sender.send(1));
        assert_eq!(subscriber.values(), [1]);
        subscriber.cancel();
    });
}

#[test]
fn an_event_against_a_cancel() {
    for demand in COUNTED_AND_NOT {
        exhaustive(move || {
            let (subscriber, [sender, _kept]) = echo(demand);
            race(|| subscriber.cancel(), move || sender.send(1));
            assert!(subscriber.is_released());
        });
    }
}

#[test]
fn an_event_does_not_pass_one_that_is_held() {
    exhaustive(|| {
        let (subscriber, [sender, _]) = echo(Demand::NONE);
        sender.send(1);
        race(|| subscriber.request(Demand::UNLIMITED), move || sender.send(2));
        assert_eq!(subscriber.values(), [1, 2]);
        subscriber.cancel();
    });
}
