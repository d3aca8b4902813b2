#![cfg(loom)]

use loom::thread::{self, JoinHandle};
use model_check::{Buyer, Seats, sales};
use penstock::prelude::*;
use penstock::testing::TestSubscriber;

/// loom's default stack is too small for an unoptimised pipeline.
fn spawn(body: impl FnOnce() + Send + 'static) -> JoinHandle<()> {
    thread::Builder::new().stack_size(1 << 15).spawn(body).unwrap()
}

/// Runs `body` in every interleaving that has at most three preemptions.
fn model(body: impl Fn() + Copy + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(3);
    builder.check(move || spawn(body).join().unwrap());
}

fn two_buyers_race_for_the_last_seat(take: fn(&Seats) -> bool) {
    let [left, right] = [(); 2].map(|()| PassthroughSubject::<Buyer>::new());
    let sales = sales([left.publisher(), right.publisher()], Seats::new(1), take);
    let sold = TestSubscriber::attach(sales, Demand::UNLIMITED);

    let other = spawn(move || right.send("right"));
    left.send("left");
    other.join().unwrap();

    let buyers = sold.values();
    assert_eq!(buyers.len(), 1, "one seat went to {buyers:?}");
}

#[test]
fn the_last_seat_is_sold_once() {
    model(|| two_buyers_race_for_the_last_seat(Seats::take));
}

#[test]
#[should_panic(expected = "one seat went to")]
fn loom_finds_the_race_between_checking_and_taking() {
    model(|| two_buyers_race_for_the_last_seat(Seats::check_then_take));
}
