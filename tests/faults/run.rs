//! One run of one row, and what must hold in every run.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use penstock::prelude::*;
use penstock::testing::{Signal, TestSubscriber};

use crate::fuse::{Fuse, Site};
use crate::kit::Kit;
use crate::scene::{Appetite, Scene, Supply};
use crate::support::{Log, ms};
use crate::table::Row;

/// By this round, every upstream that was subscribed to at the start has sent all it has.
const LATE: usize = 6;

/// No row needs nearly so many.
const ROUNDS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Panic,
    Cancel,
}

/// The payload of [`Fault::Panic`].
struct Planted;

pub struct Outcome {
    pub history: Vec<Signal<String, String>>,
    /// How much of the history had happened when the subscriber cancelled.
    pub cancelled_at: Option<usize>,
    pub passed: Vec<Site>,
    pub closures: Vec<Site>,
    pub has_lost_work: bool,
}

impl Outcome {
    pub fn has_finished(&self) -> bool {
        self.history.last() == Some(&Signal::Finished)
    }
}

/// Plays `scene`, with a fault at the given position among the sites that are passed.
pub fn run(row: &Row, scene: Scene, fault: Option<(Fault, usize)>) -> Result<Outcome, String> {
    let fuse = Fuse::default();
    let kit = Kit::new(scene, fuse.clone());
    let subscriber = subscriber(scene, &fuse);
    let cancels = Log::new();
    match fault {
        Some((Fault::Panic, at)) => fuse.arm(at, || panic::resume_unwind(Box::new(Planted))),
        Some((Fault::Cancel, at)) => {
            let (subscriber, cancels) = (subscriber.clone(), cancels.clone());
            fuse.arm(at, move || {
                cancels.push(subscriber.history().len());
                subscriber.cancel();
            });
        }
        None => {}
    }

    let mut run = Run { row, kit, fuse, subscriber, planted: 0 };
    let mut cancelled_at = None;
    run.attempt(|run| {
        let receiver = run.subscriber.subscriber();
        (row.build)(&run.kit).subscribe(receiver);
    })?;
    for round in 0..ROUNDS {
        run.play_round(scene.appetite, round)?;
        cancelled_at = cancelled_at.or(cancels.take().pop());
        let is_over = run.subscriber.is_released();
        require(is_over || cancelled_at.is_none(), "the subscriber was kept after its cancel")?;
        if is_over && run.check_release()? && run.kit.unfinished_scripts() == 0 {
            break;
        }
    }
    require(run.subscriber.is_released(), "the subscriber was left waiting")?;
    require(run.check_release()?, "an upstream was never let go")?;
    require(run.fuse.blown().is_some() == fault.is_some(), "the run strayed before the fault")?;
    let planted = usize::from(matches!(fault, Some((Fault::Panic, _))));
    require(run.planted == planted, "the panic did not reach a caller exactly once")?;

    Ok(Outcome {
        history: run.subscriber.take_history(),
        cancelled_at,
        passed: run.fuse.passed(),
        closures: run.fuse.closures(),
        has_lost_work: run.kit.has_lost_work(),
    })
}

pub fn require(holds: bool, complaint: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(complaint.to_owned()) }
}

fn subscriber(scene: Scene, fuse: &Fuse) -> TestSubscriber<String, String> {
    let is_eager = scene.appetite == Appetite::Unlimited;
    let [first, each, last] = [(); 3].map(|()| fuse.clone());
    let subscriber = TestSubscriber::new(if is_eager { Demand::UNLIMITED } else { Demand::NONE })
        .on_subscription(move |_| first.pass(Site::Subscriber))
        .on_value(move |_, _| each.pass(Site::Subscriber))
        .on_completion(move |_| last.pass(Site::Subscriber));
    // An operator that holds nothing passes an excess on.
    match scene.supply {
        Supply::Excessive(_) => subscriber.allowing_excess(),
        _ => subscriber,
    }
}

struct Run<'a> {
    row: &'a Row,
    kit: Kit,
    fuse: Fuse,
    subscriber: TestSubscriber<String, String>,
    planted: usize,
}

impl Run<'_> {
    fn play_round(&mut self, appetite: Appetite, round: usize) -> Result<(), String> {
        let demand = match appetite {
            Appetite::OneEachRound => Demand::max(1),
            Appetite::Late if round == LATE => Demand::UNLIMITED,
            _ => Demand::NONE,
        };
        self.attempt(|run| run.subscriber.request(demand))?;
        for _ in 0..self.kit.unfinished_scripts() {
            self.attempt(|run| run.kit.play_next())?;
        }
        while !self.attempt(|run| run.kit.clock().advance_by(ms(1)))? {}
        Ok(())
    }

    /// Whether `step` returned. It is an error for it to panic of its own accord.
    fn attempt(&mut self, step: impl FnOnce(&Self)) -> Result<bool, String> {
        let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| step(self))) else {
            return Ok(true);
        };
        if payload.is::<Planted>() {
            self.planted += 1;
        } else if !message(&*payload).starts_with("the pipeline was abandoned") {
            return Err(format!("it panicked: {}", message(&*payload)));
        }
        Ok(false)
    }

    /// Rule 7, while the subscriber still holds its subscription. Returns whether it applied yet.
    fn check_release(&self) -> Result<bool, String> {
        let is_connected = self.kit.live_upstreams() > 0;
        if self.kit.holds_a_handle() || (self.row.stays_connected && is_connected) {
            return Ok(false);
        }
        require(!is_connected, "an upstream outlived the subscription")?;
        require(self.kit.clock().pending_count() == 0, "a timer outlived the subscription")?;
        // If what an `FnOnce` captured panics in its destructor, Rust leaks the closure's result.
        let excused = usize::from(self.planted > 0 && self.fuse.blown() == Some(Site::ClosureDrop));
        require(self.fuse.census.alive() <= excused, "a value, closure or publisher was kept")?;
        Ok(true)
    }
}

pub fn message(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or_default()
}
