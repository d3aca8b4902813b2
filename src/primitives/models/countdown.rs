use std::sync::Arc;

use super::support::{Payload, exhaustive, spawn};
use crate::primitives::hub::Countdown;

#[test]
fn one_caller_reaches_zero_and_sees_what_the_other_did() {
    exhaustive(|| {
        let countdown = Arc::new(Countdown::new(2));
        let payloads = [Payload::new(), Payload::new()];
        let arrive = move |me: usize| {
            payloads[me].write();
            countdown.tick().then(|| payloads[1 - me].is_written())
        };
        let other = arrive.clone();
        let rival = spawn(move || other(1));
        assert_eq!(arrive(0).xor(rival.join().unwrap()), Some(true));
    });
}
