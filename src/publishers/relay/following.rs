//! An upstream and its sequel, read in place for as long as they can be.

use super::sequel::Once;
use super::{Continuation, Sequel};
use crate::protocol::watch::{Tally, Trail};
use crate::protocol::{BoxPull, End, InPlace, Origin, Pull};
use crate::publishers::synchronous::{self, Synchronous};
use crate::{Completion, Pacing, Publisher, Subscriber};

pub(crate) fn subscribe_with<P, K, S>(upstream: P, sequel: K, subscriber: S)
where
    P: Publisher,
    K: Sequel<P::Output, P::Failure>,
    S: Subscriber<Input = P::Output, Failure = <K::Publisher as Publisher>::Failure>,
{
    if_const!(
        P::IN_PLACE.and(K::Publisher::IN_PLACE).suits(InPlace::ALWAYS),
        with_tally!(subscriber: S, |tally| {
            synchronous::subscribe(pull_with(upstream, sequel, tally), subscriber)
        }),
        super::launch(subscriber, |next| next.run(upstream, Once { sequel, has_sent: false }))
    );
}

#[inline]
pub(crate) fn pull_with<P: Publisher, K: Sequel<P::Output, P::Failure>, Y: Tally>(
    upstream: P,
    sequel: K,
    tally: Y,
) -> impl Pull<Output = P::Output, Failure = <K::Publisher as Publisher>::Failure> {
    let (source, later) = (pull_of!(tally, upstream), tally.share());
    tally.count(Following {
        leg: Leg::First(source),
        sequel: Some(sequel),
        has_sent: false,
        tally: later,
        into_pull: |tally: &Y, second| pull_of!(tally, second),
    })
}

struct Following<V: Pull, K: Sequel<V::Output, V::Failure>, W, G, Y> {
    leg: Leg<V, K::Publisher, W>,
    /// Apart from the first leg, so that this is dropped where it lies and not moved out first.
    sequel: Option<K>,
    has_sent: bool,
    tally: Y,
    into_pull: G,
}

enum Leg<V, Q, W> {
    First(V),
    Second(W),
    /// The second, if it cannot be read in place.
    Suspended(Q),
    Ended,
}

impl<V: Pull, K: Sequel<V::Output, V::Failure>, W: Pull, G, Y> Following<V, K, W, G, Y>
where
    K::Publisher: Publisher<Failure = W::Failure>,
    Y: Tally,
    G: Fn(&Y, K::Publisher) -> W,
{
    const MAY_SUSPEND: bool = !K::IS_MADE_BEFOREHAND && !K::Publisher::IN_PLACE.is_possible();

    /// Returns the end, if nothing follows.
    #[inline]
    fn hand_over(&mut self, end: Completion<V::Failure>) -> Option<Completion<W::Failure>> {
        self.leg = Leg::Ended;
        let sequel = self.sequel.take().expect("only the first leg hands over");
        let can_read = |next: &K::Publisher| Publisher::in_place(next).suits(InPlace::ALWAYS);
        self.leg = match sequel.follow(end.into(), self.has_sent) {
            Ok(next) if Self::MAY_SUSPEND && !can_read(&next) => Leg::Suspended(next),
            Ok(next) => Leg::Second((self.into_pull)(&self.tally, next)),
            Err(End::Finished) => return Some(Completion::Finished),
            Err(End::Failure(failure)) => return Some(Completion::Failure(failure)),
            Err(End::Abandoned) => unreachable!("no sequel abandons what has completed"),
        };
        None
    }
}

impl<V: Pull, K: Sequel<V::Output, V::Failure>, W, G, Y> Pull for Following<V, K, W, G, Y>
where
    W: Pull<Output = V::Output>,
    K::Publisher: Publisher<Failure = W::Failure>,
    Y: Tally,
    G: Fn(&Y, K::Publisher) -> W + Send + 'static,
{
    type Output = V::Output;
    type Failure = W::Failure;

    const HAS_LEGS: bool = true;
    const REST: Option<Pacing> = if Self::MAY_SUSPEND { Some(K::Publisher::PACING) } else { None };

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<V::Output>) -> bool,
    ) -> Option<Completion<W::Failure>> {
        if let Leg::First(source) = &mut self.leg {
            let end = source.read(
                #[inline(always)]
                |value| {
                    self.has_sent |= value.is_some();
                    each(value)
                },
            )?;
            if let Some(end) = self.hand_over(end) {
                return Some(end);
            }
            each(None).then_some(())?;
        }
        if let Leg::Second(second) = &mut self.leg { second.read(each) } else { None }
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<W::Failure>> {
        if let Leg::First(source) = &mut self.leg {
            let end = source.known_end()?;
            if let Some(end) = self.hand_over(end) {
                return Some(end);
            }
        }
        if let Leg::Second(second) = &mut self.leg { second.known_end() } else { None }
    }

    fn origin(&self) -> Origin {
        match &self.leg {
            Leg::First(source) => source.origin(),
            Leg::Second(second) => second.origin(),
            _ => Origin::Unbounded,
        }
    }

    #[inline]
    fn is_suspended(&self) -> bool {
        matches!(self.leg, Leg::Suspended(_))
    }

    fn resume(self, subscriber: impl Subscriber<Input = V::Output, Failure = W::Failure>) {
        let has_sent = self.has_sent;
        match (self.leg, self.sequel) {
            (Leg::First(source), Some(sequel)) => super::launch(subscriber, |next| {
                next.run(Synchronous(BoxPull::new(source)), Once { sequel, has_sent });
            }),
            (Leg::Second(second), _) => synchronous::subscribe_to_rest(second, subscriber),
            (Leg::Suspended(second), _) => Trail::of(&subscriber).subscribe(second, subscriber),
            _ => unreachable!("a pull is not used after its end"),
        }
    }
}
