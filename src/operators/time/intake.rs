//! What the operators that gather by time ask of their upstream (rule 9).

use super::alarm::Event;
use crate::machine::{Context, Input, Machine};
use crate::primitives::hop::Window;
use crate::{Demand, Pacing, Publisher};

/// The most that an upstream which `Waits` is asked for at once. It is what can still arrive after
/// the subscriber's demand has run out.
const VALUES_AHEAD: Demand = Demand::max(1024);

/// Far fewer than a hop's usual window, since each batch may be large.
const BATCHES_AHEAD: usize = 16;

/// The window of the hop that delivers the batches.
pub(super) fn window(upstream: Pacing) -> Window {
    Window::sized(BATCHES_AHEAD, upstream)
}

pub(super) struct Intake {
    upstream: Input,
    waits: bool,
}

impl Intake {
    pub(super) fn open<P: Publisher, M: Machine<Event = Event<P::Output, P::Failure>>>(
        upstream: P,
        cx: &mut impl Context<M>,
    ) -> Self {
        let waits = upstream.pacing() == Pacing::Waits;
        Self { upstream: cx.subscribe(upstream, Demand::NONE, Event::Upstream), waits }
    }

    /// Asks for what it takes to have `wanted` more values come.
    #[inline]
    pub(super) fn ask_for<M: Machine>(&self, wanted: Demand, cx: &mut impl Context<M>) {
        cx.request_up_to(self.upstream, if self.waits { wanted.min(VALUES_AHEAD) } else { wanted });
    }

    /// Asks for batches of no known size. Only an upstream that loses nothing by it is paused.
    #[inline]
    pub(super) fn ask_for_all<M: Machine>(&self, cx: &mut impl Context<M>) {
        if !self.waits || !cx.demand().is_none() {
            self.ask_for(Demand::UNLIMITED, cx);
        }
    }
}
