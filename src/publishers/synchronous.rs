//! Subscribes to a source that always has its next signal ready.

use crate::primitives::stage::{self, Context, Downstream, Machine};
use crate::{Never, Publisher, Subscriber};

/// `source` must offer `as_pull`.
pub(crate) fn subscribe<P, S>(source: P, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input = P::Output, Failure = P::Failure>,
{
    stage::launch(subscriber, |_| Reader(source));
}

struct Reader<P>(P);

impl<P: Publisher> Machine for Reader<P> {
    type Output = P::Output;
    type Failure = P::Failure;
    type Event = Never;

    fn handle(&mut self, event: Never, _cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {}
    }

    // Out of line, so that the compiler knows that nothing else reaches the source, and keeps it
    // in registers.
    #[inline(never)]
    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        let source = P::as_pull(&mut self.0).expect("a synchronous source can be pulled");
        if let Some(completion) = cx.forward(source) {
            cx.end(completion.into());
        }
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
