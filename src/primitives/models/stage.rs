use super::support::{exhaustive, race};
use crate::primitives::stage::{Context, Door, Downstream, Machine, launch};
use crate::testing::TestSubscriber;
use crate::{Demand, Never};

/// Sends its events on.
struct Echo;

impl Machine for Echo {
    type Output = u8;
    type Failure = Never;
    type Event = u8;

    fn handle(&mut self, event: u8, cx: &mut Context<Self, impl Downstream<Self>>) {
        cx.send(event);
    }
}

fn echo(demand: Demand) -> (TestSubscriber<u8>, [Door<u8>; 2]) {
    let (subscriber, mut doors) = (TestSubscriber::new(demand), None);
    launch(subscriber.subscriber(), |cx| {
        doors = Some([cx.open_door(), cx.open_door()]);
        Echo
    });
    (subscriber, doors.unwrap())
}

#[test]
fn an_event_against_an_event() {
    exhaustive(|| {
        let (subscriber, [a, b]) = echo(Demand::UNLIMITED);
        race(|| a.send(1), move || b.send(2));
        assert!(matches!(subscriber.values()[..], [1, 2] | [2, 1]));
        subscriber.cancel();
    });
}

#[test]
fn an_event_against_a_request() {
    exhaustive(|| {
        let (subscriber, [door, _]) = echo(Demand::NONE);
        race(|| subscriber.request(Demand::max(1)), move || door.send(1));
        assert_eq!(subscriber.values(), [1]);
        subscriber.cancel();
    });
}

#[test]
fn an_event_against_a_cancel() {
    exhaustive(|| {
        let (subscriber, [door, _kept]) = echo(Demand::UNLIMITED);
        race(|| subscriber.cancel(), move || door.send(1));
        assert!(subscriber.is_released());
    });
}
