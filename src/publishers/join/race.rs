use std::marker::PhantomData;

use smallvec::SmallVec;

use super::members::pacing_of;
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::protocol::watch::Site;
use crate::{Demand, Pacing, Publisher, Subscriber};

/// Follows whichever of `members` is the first to send a value or to end, and cancels the others.
///
/// With no members it finishes at once.
///
/// ```text
/// a       ----1--2-|
/// b       --7---8----9-|
/// c       ---x
/// result  --7---8----9-|
/// ```
///
/// ```
/// use std::time::Duration;
/// use penstock::prelude::*;
/// use penstock::publishers::{Just, race_many};
/// use penstock::testing::TestScheduler;
///
/// let clock = TestScheduler::new();
/// let mirror = |ms| Just::new(ms).delay(Duration::from_millis(ms), clock.clone());
/// let quickest = race_many([30, 10, 20].map(mirror)).all_values();
/// clock.run();
/// assert_eq!(quickest.wait(), Ok(vec![10]));
/// ```
///
/// # Demand
///
/// Each member is asked for what is demanded, and nothing is held. `members` is read to its end by
/// this call.
#[doc(alias = "amb", alias = "ambArray", alias = "firstWithSignal")]
#[track_caller]
pub fn race_many<P: Publisher>(members: impl IntoIterator<Item = P>) -> RaceMany<P> {
    RaceMany { members: members.into_iter().collect(), site: site!("race_many", Queues) }
}

/// The publisher of [`race_many`].
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct RaceMany<P> {
    members: Vec<P>,
    site: Site,
}

impl<P: Publisher> Publisher for RaceMany<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = P::PACING;

    fn pacing(&self) -> Pacing {
        pacing_of(&self.members)
    }

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            if self.members.is_empty() {
                cx.end(End::Finished);
            }
            let mut racing = Racing::new();
            self.members.into_iter().for_each(|member| racing.enter(member, cx));
            racing
        });
    }
}

pub(crate) struct Racing<T, E> {
    /// Once one has won, only that.
    runners: SmallVec<[Input; 2]>,
    signals: PhantomData<fn(T, E)>,
}

impl<T: Send + 'static, E: Send + 'static> Racing<T, E> {
    pub(crate) fn new() -> Self {
        Self { runners: SmallVec::new(), signals: PhantomData }
    }

    pub(crate) fn enter(
        &mut self,
        runner: impl Publisher<Output = T, Failure = E>,
        cx: &mut impl Context<Self>,
    ) {
        let index = self.runners.len();
        self.runners.push(cx.subscribe(runner, Demand::NONE, move |signal| (index, signal)));
    }

    #[cold]
    fn decide(&mut self, index: usize, cx: &mut impl Context<Self>) {
        let winner = self.runners.remove(index);
        self.runners.iter().for_each(|&loser| cx.cancel(loser));
        self.runners = SmallVec::from_slice(&[winner]);
    }
}

impl<T: Send + 'static, E: Send + 'static> Machine for Racing<T, E> {
    type Output = T;
    type Failure = E;
    type Event = (usize, Signal<T, E>);

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            (index, Signal::Value(value)) => {
                if self.runners.len() > 1 {
                    self.decide(index, cx);
                }
                cx.send(value);
            }
            (_, Signal::End(end)) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let demand = cx.demand();
        self.runners.iter().for_each(|&runner| cx.request_up_to(runner, demand));
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        self.runners.len() == 1
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let (_, Signal::Value(value)) = event {
            send(value);
        }
    }
}
