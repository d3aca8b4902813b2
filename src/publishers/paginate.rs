use std::marker::PhantomData;

use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::protocol::watch::{Site, Tally};
use crate::protocol::{InPlace, Origin, Pull, Pulled};
use crate::{Completion, Pacing, Publisher, Subscriber};

/// Publishes page after page, fetching each only when it is demanded.
///
/// `fetch` takes a cursor, at the start `first`, and returns a publisher of that page and of the
/// next cursor, or `None` after the last page. A page that fails fails the whole.
///
/// ```text
/// fetch(0)  --(a, Some(1))|
/// fetch(1)                 --(b, None)|
/// result    --a--------------b--------|
/// ```
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::{Just, paginate};
///
/// let pages = paginate(0, |offset| {
///     let next = Some(offset + 2).filter(|next| *next < 6);
///     Just::new((vec![offset, offset + 1], next))
/// });
/// let items = pages.concat_map(|page| page.publisher());
/// assert_eq!(items.all_values().wait(), Ok(vec![0, 1, 2, 3, 4, 5]));
/// ```
///
/// A fetch that sends several pages has all of them published, and its last cursor followed. One
/// that finishes with none has named no cursor, so the whole finishes: put
/// [`fail_if_empty`](crate::operators::RecoverExt::fail_if_empty) on it if that is an error.
///
/// # Demand
///
/// `fetch` is called once the fetch before it has finished and there is demand, which is passed on
/// to it. Nothing is held but the cursor, and any number of pages runs in constant stack.
#[doc(alias = "unfold", alias = "pages", alias = "pagination")]
#[track_caller]
pub fn paginate<C, T, Q, F>(first: C, fetch: F) -> Paginate<C, F>
where
    C: Send + 'static,
    F: FnMut(C) -> Q + Send + 'static,
    Q: Publisher<Output = (T, Option<C>)>,
{
    Paginate { first, fetch, site: site!("paginate", Queues) }
}

/// The publisher of [`paginate()`].
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Paginate<C, F> {
    first: C,
    fetch: F,
    site: Site,
}

debug_fields!(Paginate<C, F> { first: C });

impl<C, T, Q, F> Publisher for Paginate<C, F>
where
    C: Send + 'static,
    T: Send + 'static,
    F: FnMut(C) -> Q + Send + 'static,
    Q: Publisher<Output = (T, Option<C>)>,
{
    type Output = T;
    type Failure = Q::Failure;

    located!();

    // Whatever a fetch's own pacing, it starts only once there is demand for its page.
    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = Q::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { first, fetch, site } = self;
        machine::launch_as(site, subscriber, |cx| {
            cx.note_endless();
            Paging { fetch, cursor: Some(first), running: None, fetches: PhantomData }
        });
    }

    const IN_PLACE: InPlace = InPlace::TO_THE_END.and(Q::IN_PLACE);

    #[inline]
    fn into_pull(this: Self, tally: impl Tally) -> impl Pull<Output = T, Failure = Q::Failure> {
        let (mut fetch, pages) = (this.fetch, tally.share());
        let fetch = move |cursor| pull_of!(pages, fetch(cursor));
        tally.count(Pages { running: None, cursor: Some(this.first), fetch })
    }
}

struct Pages<V, C, F> {
    running: Option<V>,
    cursor: Option<C>,
    fetch: F,
}

impl<T: Send + 'static, C: Send + 'static, V, F> Pull for Pages<V, C, F>
where
    V: Pull<Output = (T, Option<C>)>,
    F: FnMut(C) -> V + Send + 'static,
{
    type Output = T;
    type Failure = V::Failure;

    #[inline]
    fn pull(&mut self) -> Pulled<T, V::Failure> {
        match self.running.as_mut().map(V::pull) {
            Some(Pulled::Value((page, next))) => {
                self.cursor = next;
                return Pulled::Value(page);
            }
            Some(Pulled::Skipped) => {}
            Some(Pulled::Ended(Completion::Finished)) => self.running = None,
            Some(Pulled::Ended(failure)) => return Pulled::Ended(failure),
            None if self.cursor.is_none() => return Pulled::Ended(Completion::Finished),
            None => self.running = self.cursor.take().map(&mut self.fetch),
        }
        Pulled::Skipped
    }

    fn known_end(&mut self) -> Option<Completion<V::Failure>> {
        if let Some(running) = &mut self.running {
            match running.known_end()? {
                Completion::Finished => self.running = None,
                failure => return Some(failure),
            }
        }
        self.cursor.is_none().then_some(Completion::Finished)
    }

    fn origin(&self) -> Origin {
        Origin::Inners
    }
}

struct Paging<C, Q, F> {
    fetch: F,
    /// Where the next fetch starts, as far as is known.
    cursor: Option<C>,
    running: Option<Input>,
    fetches: PhantomData<fn() -> Q>,
}

impl<C, T, Q, F> Machine for Paging<C, Q, F>
where
    C: Send + 'static,
    T: Send + 'static,
    F: FnMut(C) -> Q + Send + 'static,
    Q: Publisher<Output = (T, Option<C>)>,
{
    type Output = T;
    type Failure = Q::Failure;
    type Event = Signal<Q::Output, Q::Failure>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value((page, next)) => {
                self.cursor = next;
                cx.send(page);
            }
            Signal::End(End::Finished) => self.running = None,
            Signal::End(end) => cx.end(end),
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let demand = cx.demand();
        if let Some(running) = self.running {
            cx.request_up_to(running, demand);
        } else if self.cursor.is_none() {
            cx.end(End::Finished);
        } else if let Some(cursor) = self.cursor.take_if(|_| !demand.is_none()) {
            self.running = Some(cx.subscribe((self.fetch)(cursor), demand, std::convert::identity));
        }
    }
}
