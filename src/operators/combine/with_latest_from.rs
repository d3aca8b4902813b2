use std::marker::PhantomData;

use super::beside::{Event, steered, steered_in_place};
use crate::machine::{self, Context, End, Input, Machine, Role, Signal};
use crate::operators::FilterExt;
use crate::protocol::watch::Unlisted;
use crate::{Demand, Publisher, Subscriber};

steered! {
    /// The publisher of [`with_latest_from`](super::SteerExt::with_latest_from).
    WithLatestFrom
}

impl<P, Q> Publisher for WithLatestFrom<P, Q>
where
    P: Publisher,
    Q: Publisher<Output: Clone, Failure = P::Failure>,
{
    type Output = (P::Output, Q::Output);
    type Failure = P::Failure;

    located!();

    // Withheld demand never reaches `other`.
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            cx.subscribe_as(Role::Latest, self.other, Demand::UNLIMITED, Event::Other);
            let upstream = cx.subscribe(self.upstream, Demand::NONE, Event::Upstream);
            Pairing { upstream, latest: None, signals: PhantomData }
        });
    }

    steered_in_place!(|upstream, latest| {
        Some(Unlisted(upstream.compact_map(move |value| Some((value, latest.clone()?)))))
    });
}

struct Pairing<T, U, E> {
    upstream: Input,
    latest: Option<U>,
    signals: PhantomData<fn(T, E)>,
}

impl<T: Send + 'static, U: Clone + Send + 'static, E: Send + 'static> Machine for Pairing<T, U, E> {
    type Output = (T, U);
    type Failure = E;
    type Event = Event<T, U, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => {
                if let Some(latest) = &self.latest {
                    cx.send((value, latest.clone()));
                }
            }
            Event::Other(Signal::Value(value)) => self.latest = Some(value),
            Event::Other(Signal::End(End::Finished)) => {}
            Event::Upstream(Signal::End(end)) => cx.end(end),
            Event::Other(Signal::End(end)) if self.latest.is_none() => cx.end(end),
            Event::Other(Signal::End(end)) => cx.wind_down(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        cx.pass_demand(self.upstream);
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        match (event, &mut self.latest) {
            (Event::Upstream(Signal::Value(value)), Some(latest)) => send((value, latest.clone())),
            (Event::Other(Signal::Value(value)), latest) => *latest = Some(value),
            _ => {}
        }
    }
}
