use std::marker::PhantomData;

use super::{Machine, StageContext, launch_as};
use crate::protocol::BoxSubscriber;
use crate::protocol::watch::Site;
use crate::{Pacing, Publisher, Subscriber};

/// Runs the machine that `start` makes, for each subscriber. It is `Clone` if `start` is.
///
/// `pacing` says what happens while demand is withheld: the upstream's own, for a machine that asks
/// it only for what is demanded, and [`Pacing::Drops`] for one that goes on and discards values.
///
/// ```
/// use penstock::machine::{self, Context, Input, Machine, Signal};
/// use penstock::prelude::*;
///
/// struct Twice(Input);
///
/// impl Machine for Twice {
///     type Output = char;
///     type Failure = Never;
///     type Event = Signal<char, Never>;
///
///     fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
///         match event {
///             Signal::Value(letter) => (0..2).for_each(|_| cx.send(letter)),
///             Signal::End(end) => cx.end(end),
///         }
///     }
///
///     fn advance(&mut self, cx: &mut impl Context<Self>) {
///         let wanted = cx.demand().min(Demand::max(1));
///         cx.request_up_to(self.0, wanted);
///     }
/// }
///
/// let letters = "ab".chars().publisher();
/// let doubled = machine::publisher(letters.pacing(), |cx| {
///     Twice(cx.subscribe(letters, Demand::NONE, |signal| signal))
/// });
/// assert_eq!(doubled.all_values().wait(), Ok(vec!['a', 'a', 'b', 'b']));
/// ```
#[doc(alias("operator", "GraphStage", "lift", "custom"))]
#[track_caller]
pub fn publisher<M, F>(pacing: Pacing, start: F) -> MachinePublisher<M, F>
where
    M: Machine,
    F: FnOnce(&mut StageContext<M>) -> M + Send + 'static,
{
    MachinePublisher { pacing, start, site: Site::of_type::<M>().at_caller(), machine: PhantomData }
}

/// The publisher of [`publisher()`].
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MachinePublisher<M, F> {
    pacing: Pacing,
    start: F,
    site: Site,
    machine: PhantomData<fn() -> M>,
}

debug_fields!(MachinePublisher<M, F> { pacing: Pacing });

impl<M, F: Clone> Clone for MachinePublisher<M, F> {
    fn clone(&self) -> Self {
        Self { start: self.start.clone(), ..*self }
    }
}

impl<M, F> Publisher for MachinePublisher<M, F>
where
    M: Machine,
    F: FnOnce(&mut StageContext<M>) -> M + Send + 'static,
{
    type Output = M::Output;
    type Failure = M::Failure;

    located!();

    fn pacing(&self) -> Pacing {
        self.pacing
    }

    fn subscribe<S: Subscriber<Input = M::Output, Failure = M::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        launch_as(self.site, BoxSubscriber::new(subscriber), self.start);
    }
}
