//! Subscribes to a source that always has its next signal ready.

use crate::machine::{self, Context, Machine, Stop};
use crate::protocol::Pull;
use crate::{Publisher, Subscriber};

/// `source` must offer `as_pull`.
pub(crate) fn subscribe<P, S>(mut source: P, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input = P::Output, Failure = P::Failure>,
{
    machine::launch(subscriber, |cx| {
        let takes_turns = P::as_pull(&mut source).is_some_and(|source| cx.must_take_turns(&source));
        Reader { source: Some(source), takes_turns, is_paused: false }
    });
}

struct Reader<P> {
    /// Absent only while it is being read.
    source: Option<P>,
    takes_turns: bool,
    is_paused: bool,
}

struct NextTurn;

/// The most bytes of a source that are worth moving to have them in registers.
const SMALL: usize = 64;

impl<P: Publisher> Machine for Reader<P> {
    type Output = P::Output;
    type Failure = P::Failure;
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
impl<P: Publisher> Reader<P> {
    #[inline(never)]
    fn read(&mut self, cx: &mut impl Context<Self>) {
        let stop = if size_of::<P>() <= SMALL {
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

#[inline(always)]
fn view<P: Publisher>(source: &mut Option<P>) -> impl Pull<P::Output, P::Failure> {
    source.as_mut().and_then(P::as_pull).expect("a synchronous source can be pulled")
}

/// A source on the stack. Left in the stage, its position would be stored after every pull.
struct Loan<'a, P> {
    source: Option<P>,
    home: &'a mut Option<P>,
}

impl<P> Drop for Loan<'_, P> {
    /// After a panic too, for the stage can contain a second one from the source's destructor.
    #[inline]
    fn drop(&mut self) {
        *self.home = self.source.take();
    }
}

/// Implements the items of `Publisher` for a source that is its own `Pull`.
macro_rules! synchronous_source {
    () => {
        const PACING: $crate::Pacing = $crate::Pacing::Waits;

        fn subscribe<S>(self, subscriber: S)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            $crate::publishers::synchronous::subscribe(self, subscriber);
        }

        #[inline]
        fn as_pull(
            this: &mut Self,
        ) -> Option<impl $crate::protocol::Pull<Self::Output, Self::Failure>> {
            Some(this)
        }
    };
}
pub(crate) use synchronous_source;
