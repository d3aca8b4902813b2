//! Subscribes to a source that always has its next signal ready.

use crate::primitives::stage::{self, Context, Downstream, Machine};
use crate::{Never, Publisher, Subscriber};

/// `source` must offer `as_pull`.
pub(crate) fn subscribe<P, S>(source: P, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input = P::Output, Failure = P::Failure>,
{
    stage::launch(subscriber, |_| Reader(Some(source)));
}

/// The source is absent only while it is being read.
struct Reader<P>(Option<P>);

/// The most bytes of a source that are worth moving to have them in registers.
const SMALL: usize = 64;

impl<P: Publisher> Machine for Reader<P> {
    type Output = P::Output;
    type Failure = P::Failure;
    type Event = Never;

    fn handle(&mut self, event: Never, _cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {}
    }

    // Out of line, so that the compiler knows that nothing else reaches the source.
    #[inline(never)]
    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        if size_of::<P>() <= SMALL {
            read(&mut Loan { source: self.0.take(), home: &mut self.0 }.source, cx);
        } else {
            read(&mut self.0, cx);
        }
    }
}

#[inline(always)]
fn read<P: Publisher>(
    source: &mut Option<P>,
    cx: &mut Context<Reader<P>, impl Downstream<Reader<P>>>,
) {
    let source = source.as_mut().and_then(P::as_pull).expect("a synchronous source can be pulled");
    if let Some(completion) = cx.forward(source) {
        cx.end(completion.into());
    }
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
