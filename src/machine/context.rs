//! What a machine is, and what it can do.

use std::time::Duration;

use super::stage::Internals;
use super::{End, Input, Signal};
use crate::protocol::Scheduler;
use crate::protocol::watch::Loss;
use crate::{Demand, Publisher};

/// The logic of an operator.
///
/// Its methods run one at a time, on whichever thread brought the event, and not at all once it has
/// ended or been cancelled. It is dropped before the subscriber hears of the end. A panic in it
/// cancels every input and abandons the subscriber.
///
/// See [`publisher`](super::publisher()) for an example.
pub trait Machine: Sized + Send + 'static {
    /// The values it sends.
    type Output: Send + 'static;

    /// What it may fail with.
    type Failure: Send + 'static;

    /// What its inputs and timers tell it.
    type Event: Send + 'static;

    /// Takes one event.
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>);

    /// Runs at the start, after each event, and when demand may have grown: the place to ask the
    /// inputs for values.
    #[inline]
    fn advance(&mut self, _cx: &mut impl Context<Self>) {}

    /// How many values it is keeping in its own fields, for a [diagnosis](crate::diagnosis) to show.
    ///
    /// They count as dropped if a failure ends it. Leave out those that [`Context::send`] holds. It is
    /// called after each event of a diagnosed pipeline, and never in another.
    ///
    /// ```
    /// use penstock::machine::{self, Context, Machine};
    /// use penstock::{Pacing, prelude::*};
    ///
    /// struct Stash(Vec<u8>);
    ///
    /// impl Machine for Stash {
    ///     type Output = u8;
    ///     type Failure = Never;
    ///     type Event = Never;
    ///
    ///     fn handle(&mut self, _: Never, _: &mut impl Context<Self>) {}
    ///
    ///     fn held(&self) -> usize {
    ///         self.0.len()
    ///     }
    /// }
    ///
    /// let (stash, diagnosis) = machine::publisher(Pacing::Waits, |_| Stash(vec![7, 8])).diagnose();
    /// let _listening = stash.sink(drop);
    /// assert!(diagnosis.snapshot().nodes().any(|node| node.name() == "Stash" && node.held() == 2));
    /// ```
    fn held(&self) -> usize {
        0
    }

    /// How many slots it has for inner publishers, if all are taken. Not public API.
    #[doc(hidden)]
    fn full_slots(&self) -> Option<usize> {
        None
    }

    /// Whether a value from `sender` can take the short cut, `pass`. Not public API.
    ///
    /// This is asked only while demand plays no part: the subscriber wants everything, the sender
    /// has been asked for everything, and `send` holds nothing. It must not run user code, and must
    /// say no while `advance` has anything left to do.
    #[doc(hidden)]
    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        false
    }

    /// Whether `pass` may change what `held` returns, which a diagnosis would miss. Not public API.
    #[doc(hidden)]
    const HOLDS_IN_PASSING: bool = false;

    /// Does all that `handle` and `advance` would, for a value that `can_pass`. Not public API.
    #[doc(hidden)]
    fn pass(&mut self, _event: Self::Event, _send: impl FnOnce(Self::Output)) {
        unreachable!("a machine that lets a value pass says how")
    }
}

/// Everything that the machine `M` can do. Only the library implements it.
///
/// No call can break the protocol: what is sent without demand waits for it, and what is sent after
/// the end, or asked of a stale [`Input`], is ignored.
#[expect(private_bounds, reason = "it seals the trait")]
pub trait Context<M: Machine>: Internals<M> {
    /// What the subscriber has asked for and not yet got.
    fn demand(&mut self) -> Demand;

    /// Whether the subscriber will take every value, however little it has asked for so far.
    fn reads_to_end(&self) -> bool;

    /// Delivers `value`, or holds it, in order, until there is demand.
    fn send(&mut self, value: M::Output);

    /// How many values [`send`](Self::send) is holding.
    fn held(&self) -> usize;

    /// Takes back the oldest of them.
    fn take_held(&mut self) -> Option<M::Output>;

    /// Tells a [diagnosis](crate::diagnosis) that the machine has lost `count` values. What it leaves
    /// out by design is not lost.
    ///
    /// ```
    /// use penstock::diagnosis::Loss;
    /// use penstock::machine::{self, Context, Machine, Signal};
    /// use penstock::{Pacing, prelude::*, testing::TestSubscriber};
    ///
    /// struct Shedding;
    ///
    /// impl Machine for Shedding {
    ///     type Output = u8;
    ///     type Failure = Never;
    ///     type Event = Signal<u8, Never>;
    ///
    ///     fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
    ///         match event {
    ///             Signal::Value(_) if cx.demand().is_none() => cx.note_dropped(1, Loss::NoDemand),
    ///             Signal::Value(value) => cx.send(value),
    ///             Signal::End(end) => cx.end(end),
    ///         }
    ///     }
    /// }
    ///
    /// let shedding = machine::publisher(Pacing::Drops, |cx| {
    ///     cx.subscribe((0..5).publisher(), Demand::UNLIMITED, |signal| signal);
    ///     Shedding
    /// });
    /// let (pipeline, diagnosis) = shedding.diagnose();
    /// let _reader = TestSubscriber::attach(pipeline, Demand::max(2));
    /// assert_eq!(diagnosis.snapshot().dropped(), 3);
    /// ```
    fn note_dropped(&mut self, count: usize, loss: Loss);

    /// Cancels every input and timer, and ends the subscriber. The first end counts.
    ///
    /// A finish waits for the held values. So does any other end if the subscriber
    /// [reads to the end](Self::reads_to_end), and otherwise it discards them.
    fn end(&mut self, end: End<M::Failure>);

    /// Ends with the failure of one input, once the others have handed over what only pacing was
    /// holding back: about a turn of values each.
    ///
    /// The machine runs on meanwhile, and should start no new work. Any end that it comes to is
    /// replaced with this one.
    fn wind_down(&mut self, end: End<M::Failure>);

    /// Whether [`wind_down`](Self::wind_down) is waiting.
    fn is_winding_down(&self) -> bool;

    /// Whether the machine has ended or been cancelled. A loop must stop then.
    fn is_over(&self) -> bool;

    /// Subscribes to `publisher` once the machine has returned, and asks it for `demand`.
    ///
    /// `wrap` turns its signals into events. It should do nothing else, for it is also called with
    /// an abandonment that may never come.
    ///
    /// Publishers that run at once take turns. Those that a running machine starts beside an older
    /// one are cancelled before it.
    fn subscribe<P: Publisher>(
        &mut self,
        publisher: P,
        demand: Demand,
        wrap: impl Fn(Signal<P::Output, P::Failure>) -> M::Event + Send + Sync + 'static,
    ) -> Input;

    /// Asks `input` for `demand` more.
    fn request(&mut self, input: Input, demand: Demand);

    /// Asks `input` for whatever brings its [`outstanding`](Self::outstanding) demand up to `target`.
    fn request_up_to(&mut self, input: Input, target: Demand);

    /// Has `input` owe what would fill a window of `size` values, of which the machine has `taken`
    /// and not yet delivered. It is for a machine that makes at least one value of each.
    ///
    /// If the pipeline ends after a known number of values, as with `prefix`, the window is cut down to
    /// that, and no queue further up is filled (rule 14).
    ///
    /// ```
    /// use penstock::machine::{self, Context, Input, Machine, Signal};
    /// use penstock::{Pacing, prelude::*, testing::TestPublisher};
    ///
    /// struct Ahead(Input);
    ///
    /// impl Machine for Ahead {
    ///     type Output = u8;
    ///     type Failure = Never;
    ///     type Event = Signal<u8, Never>;
    ///
    ///     fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
    ///         match event {
    ///             Signal::Value(value) => cx.send(value),
    ///             Signal::End(end) => cx.end(end),
    ///         }
    ///     }
    ///
    ///     fn advance(&mut self, cx: &mut impl Context<Self>) {
    ///         cx.prefetch(self.0, Demand::max(100), cx.held());
    ///     }
    /// }
    ///
    /// let jobs = TestPublisher::with_pacing(Pacing::Waits);
    /// let upstream = jobs.clone();
    /// let ahead = machine::publisher(Pacing::Waits, |cx| {
    ///     Ahead(cx.subscribe(upstream, Demand::NONE, |signal| signal))
    /// });
    /// let _working = ahead.prefix(3).sink(drop);
    /// assert_eq!(jobs.demand(), Demand::max(3));
    /// ```
    fn prefetch(&mut self, input: Input, size: Demand, taken: usize);

    /// Has `input` owe as many values as the subscriber wants.
    #[inline]
    fn pass_demand(&mut self, input: Input) {
        let demand = self.demand();
        self.request_up_to(input, demand);
    }

    /// What `input` has been asked for and has not yet sent.
    fn outstanding(&mut self, input: Input) -> Demand;

    /// Sets a timer that sends the machine `event` after `delay`.
    ///
    /// The event is handled on the scheduler, unless another thread is in the machine just then. To
    /// be sure where values arrive, follow the machine with `receive_on`. A scheduler that drops the
    /// timer abandons the machine.
    fn schedule(&mut self, scheduler: &impl Scheduler, delay: Duration, event: M::Event) -> Input;

    /// Cancels a publisher or a timer. No event from it follows, and whatever the machine subscribes
    /// to next is started only after its release.
    fn cancel(&mut self, input: Input);
}
