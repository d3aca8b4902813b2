//! Subscribes to a pipeline that is read in place.

use super::Promise;
use crate::machine::{self, Context, Machine, Stop};
use crate::protocol::watch::Watch;
use crate::protocol::{BoxPull, Pull, Pulled};
use crate::{Completion, Pacing, Publisher, Subscriber};

/// A pull, or what is left of one, as a publisher.
pub(crate) struct Synchronous<V>(pub(crate) V);

impl<V: Pull> Publisher for Synchronous<V> {
    type Output = V::Output;
    type Failure = V::Failure;

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = V::Output, Failure = V::Failure>>(self, subscriber: S) {
        subscribe(self.0, subscriber);
    }

    /// A pull has been given its nodes already.
    fn subscribe_watched<S>(this: Self, subscriber: S, _parent: &Watch)
    where
        S: Subscriber<Input = V::Output, Failure = V::Failure>,
    {
        this.subscribe(subscriber);
    }
}

pub(crate) fn subscribe<V, S>(source: V, subscriber: S)
where
    V: Pull,
    S: Subscriber<Input = V::Output, Failure = V::Failure>,
{
    if_const!(V::IS_RESULT, resolve(source, subscriber), launch(source, subscriber));
}

#[inline]
fn resolve<V: Pull>(
    mut source: V,
    subscriber: impl Subscriber<Input = V::Output, Failure = V::Failure>,
) {
    let Some(promise) = Promise::launch(subscriber) else { return };
    match source.pull() {
        Pulled::Value(value) => promise.succeed(value),
        Pulled::Ended(Completion::Finished) => promise.finish(),
        Pulled::Ended(Completion::Failure(failure)) => promise.fail(failure),
        Pulled::Skipped => unreachable!("a result takes one step"),
    }
}

#[inline]
fn launch<V: Pull>(
    source: V,
    subscriber: impl Subscriber<Input = V::Output, Failure = V::Failure>,
) {
    // Unoptimised, a stage for each chain of steps gains nothing, and takes long to compile.
    #[cfg(debug_assertions)]
    let subscriber = crate::protocol::BoxSubscriber::new(subscriber);
    machine::launch(subscriber, |cx| {
        let takes_turns = cx.must_take_turns(&source);
        Reader { source: Some(source), takes_turns, is_paused: false }
    });
}

/// Subscribes to what a machine has left of a pull. All long ones share the code of one stage, since
/// beside the machine's turn for each value, an indirect call is cheap.
pub(crate) fn subscribe_to_rest<V: Pull>(
    rest: V,
    subscriber: impl Subscriber<Input = V::Output, Failure = V::Failure>,
) {
    if_const!(
        V::IS_RESULT || V::REST.is_some(),
        rest.resume(subscriber),
        subscribe(BoxPull::new(rest), subscriber)
    );
}

struct Reader<V> {
    /// Absent only while it is being read.
    source: Option<V>,
    takes_turns: bool,
    is_paused: bool,
}

struct NextTurn;

/// The most bytes of a source that are worth moving to have them in registers.
const SMALL: usize = 64;

impl<V: Pull> Machine for Reader<V> {
    type Output = V::Output;
    type Failure = V::Failure;
    type Event = NextTurn;

    fn handle(&mut self, _: NextTurn, _cx: &mut impl Context<Self>) {
        self.is_paused = false;
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if !self.takes_turns {
            self.read(cx);
        } else if !self.is_paused {
            self.read_turn(cx);
        }
    }
}

// Out of line, so that the compiler knows that nothing else reaches the source.
impl<V: Pull> Reader<V> {
    #[inline(never)]
    fn read(&mut self, cx: &mut impl Context<Self>) {
        let stop = if size_of::<V>() <= SMALL {
            cx.internals().forward(view(
                &mut Loan { source: self.source.take(), home: &mut self.source }.source,
            ))
        } else {
            cx.internals().forward(view(&mut self.source))
        };
        if let Stop::Ended(completion) = stop {
            cx.end(completion.into());
        }
    }

    #[inline(never)]
    fn read_turn(&mut self, cx: &mut impl Context<Self>) {
        match cx.internals().forward_metered(view(&mut self.source)) {
            Stop::Ended(completion) => cx.end(completion.into()),
            Stop::Interrupted => {}
            Stop::TurnOver => {
                self.is_paused = true;
                cx.internals().next_turn(NextTurn);
            }
        }
    }
}

#[inline]
fn view<V: Pull>(source: &mut Option<V>) -> &mut V {
    source.as_mut().expect("the source is absent only while it is on loan")
}

/// A source on the stack. Left in the stage, its position would be stored after every pull.
struct Loan<'a, V> {
    source: Option<V>,
    home: &'a mut Option<V>,
}

impl<V> Drop for Loan<'_, V> {
    /// After a panic too, for the stage can contain a second one from the source's destructor.
    #[inline]
    fn drop(&mut self) {
        *self.home = self.source.take();
    }
}

/// Implements the items of `Publisher` for a struct with the fields `site` and `source`, its `Pull`,
/// given its `InPlace`.
///
/// The site stays out of the pull, whose size decides whether it is kept in registers.
macro_rules! synchronous_source {
    ($in_place:ident) => {
        const PACING: $crate::Pacing = $crate::Pacing::Waits;

        located!();

        fn subscribe<S>(self, subscriber: S)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            return_if_diagnosed!(self, subscriber: S);
            $crate::publishers::synchronous::subscribe(self.source, subscriber);
        }

        const IN_PLACE: $crate::protocol::InPlace = $crate::protocol::InPlace::$in_place;

        #[inline]
        fn into_pull(
            this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl $crate::protocol::Pull<Output = Self::Output, Failure = Self::Failure> {
            tally.count(this.source)
        }
    };
}
pub(crate) use synchronous_source;
