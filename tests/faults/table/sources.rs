//! The sources and subjects.

use std::cell::{Cell, RefCell};
use std::future::{poll_fn, ready};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::{mem, vec};

use futures_core::Stream;
use penstock::operators::SingleFlight;
use penstock::prelude::*;
use penstock::publishers::{
    Deferred, Emitter, Empty, Fail, Future, Just, Overflow, Promise, Record, Recording, Sender,
    Timer, channel, create, from_future, from_receiver, from_stream, paginate, try_from_future,
    try_from_stream, using,
};
use penstock::schedulers::RunLoop;
use penstock::subjects::{ObservableObject, Published, ReplaySubject};

use super::Row;
use crate::fuse::{Item, Spy};
use crate::kit::Kit;
use crate::support::ms;

pub fn rows() -> Vec<Row> {
    [plain(), bridged(), local(), subjects()].concat()
}

fn items(kit: &Kit) -> Vec<Item> {
    (1..=3).map(|number| kit.item(number)).collect()
}

/// Has the scene's first signal settle `promise`.
fn settle(kit: &Kit, promise: Promise<Item, Item>) {
    kit.feed(
        Cell::new(Some(promise)),
        |promise, item| {
            if let Some(promise) = promise.take() {
                promise.succeed(item);
            }
        },
        |promise, completion| match (promise.take(), completion) {
            (Some(promise), Completion::Failure(failure)) => promise.fail(failure),
            (Some(promise), Completion::Finished) => promise.finish(),
            (None, _) => {}
        },
    );
}

fn plain() -> Vec<Row> {
    rows! { k;
        "Just" => Just::new(k.item(1)),
        "Empty" => k.up().then(Empty::<Item, Item>::new()),
        "Empty that never ends" => Empty::<Item, Item>::never().race(k.up()),
        "Fail" => Fail::<Item, _>::new(k.item(0)),
        "Sequence" => items(k).into_iter().map(spied!(k, s, move |v| s.call(v))).publisher(),
        "ResultPublisher" => Ok::<_, Item>(k.item(1)).publisher(),
        "ResultPublisher of an error" => Err::<Item, _>(k.item(0)).publisher(),
        "Record" => k.ready(),
        "Record that is built" => {
            Record::<_, Item>::build(spied!(k, s, move |recording: &mut Recording<_, _>| {
                recording.receive(s.item())
            }))
        },
        "Deferred" => { let (s, up) = (k.spy(), k.up()); Deferred::new(move || s.call(up)) },
        "Future" [settles_early] => {
            let s = k.spy();
            Future::new(|promise| settle(k, s.call(promise)))
        },
        "Future that is ready" => Future::<_, Item>::new(|promise| promise.succeed(k.item(1))),
        "LazyFuture" [settles_early] => {
            let (s, kit) = (k.spy(), k.clone());
            Future::lazy(move |promise| settle(&kit, s.call(promise)))
        },
        "LazyFuture that is cancelled" => {
            let (s, kit) = (k.spy(), k.clone());
            let slow = Future::lazy(move |promise: Promise<Item, Item>| {
                promise.on_cancel(move || s.call(()));
                kit.feed(promise, |_, _| {}, |_, _| {})
            });
            slow.timeout(ms(1), k.clock())
        },
        "Timer every" [is_lossy] => Timer::every(ms(2), k.clock()).prefix(2),
        "Timer after" => Timer::after(ms(2), k.clock()),
        "paginate" => {
            let (s, kit) = (k.spy(), k.clone());
            paginate(k.item(0), move |cursor| {
                s.replace(
                    cursor,
                    kit.up().last().map(|page| (page.clone(), (page.number < 10).then_some(page))),
                )
            })
        },
        "using" => {
            let (s, up) = (k.spy(), k.up());
            using(spied!(k, s, move || s.item()), move |_| s.call(up))
        },
        "SingleFlight" => {
            let (s, up) = (k.spy(), k.up());
            SingleFlight::new(move || s.call(up))
        },
    }
}

/// Is pending before each of its items, and before its end.
struct Hesitant {
    items: vec::IntoIter<Item>,
    is_ready: bool,
    spy: Spy,
}

impl Hesitant {
    #[track_caller]
    fn new(kit: &Kit) -> Self {
        Self { items: items(kit).into_iter(), is_ready: false, spy: kit.spy() }
    }

    async fn first(mut self) -> Result<Item, Item> {
        let first = poll_fn(|cx| Pin::new(&mut self).poll_next(cx)).await.unwrap();
        drop(self);
        first
    }
}

impl Stream for Hesitant {
    type Item = Result<Item, Item>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if mem::take(&mut self.is_ready) {
            let next = self.items.next();
            return Poll::Ready(next.map(|item| self.spy.attempt(item.number, item)));
        }
        self.is_ready = true;
        cx.waker().wake_by_ref();
        self.spy.call(Poll::Pending)
    }
}

fn listener(
    kit: &Kit,
    overflow: Overflow,
) -> impl Publisher<Output = Item, Failure = Item> + use<> {
    let (start, teardown, kit) = (kit.spy(), kit.spy(), kit.clone());
    create(overflow, move |emitter| {
        emitter.send(kit.item(99));
        kit.feed(emitter, Emitter::send, Emitter::send_completion);
        start.call(move || teardown.call(()))
    })
}

fn bridged() -> Vec<Row> {
    rows! { k;
        "create" => listener(k, Overflow::Unbounded),
        "create that drops the oldest" [is_lossy] => listener(k, Overflow::DropOldest(1)),
        "create that drops the newest" [is_lossy] => listener(k, Overflow::DropNewest(1)),
        "channel" => {
            let (sender, channel) = channel(3);
            k.feed(sender, |sender, item| drop(sender.try_send(item)), Sender::send_completion);
            channel
        },
        "from_future" => from_future(Hesitant::new(k).first()).poll_on(k.clock()),
        "try_from_future" => try_from_future(Hesitant::new(k).first()).poll_on(k.clock()),
        "from_stream" => from_stream(Hesitant::new(k)).poll_on(k.clock()),
        "try_from_stream" => try_from_stream(Hesitant::new(k)).poll_on(k.clock()),
        // Filled beforehand, so that it never waits on a thread of its own.
        "from_receiver" => {
            let (sender, receiver) = crossbeam::channel::unbounded();
            sender.send(k.item(1)).unwrap();
            from_receiver(receiver)
        },
    }
}

/// Builds on a new run loop, which the kit's clock pumps.
fn on_a_loop<R>(kit: &Kit, build: impl FnOnce(&RunLoop) -> R) -> R {
    thread_local!(static MAIN: RefCell<RunLoop> = RefCell::default());
    let (main, clock) = (RunLoop::new(), kit.clock());
    main.set_wake_hook(move || clock.schedule(|| _ = MAIN.with_borrow(RunLoop::run_ready)));
    MAIN.set(main);
    MAIN.with_borrow(build)
}

fn local() -> Vec<Row> {
    rows! { k;
        "local_future" => on_a_loop(k, |main| {
            main.scheduler().local_future(spied!(k, s, move || ready(s.item())))
        }),
        "try_local_future" => on_a_loop(k, |main| {
            main.scheduler().try_local_future(spied!(k, s, move || ready(Err::<Item, _>(s.item()))))
        }),
        "source" => on_a_loop(k, |main| {
            let s = k.spy();
            k.up().concat_map({
                let echo = main.source(async move |item: Item| s.call(item));
                move |item| echo(item).set_failure_type()
            })
        }),
        "try_source" => on_a_loop(k, |main| {
            let s = k.spy();
            main.try_source(move |items: Hesitant| s.call(items).first())(Hesitant::new(k))
        }),
    }
}

/// Two subscribers to a subject that the scene sends into, so that its values are cloned.
macro_rules! twice {
    ($kit:ident, $subject:expr) => {{
        let subject = $subject;
        let view = subject.publisher();
        $kit.feed(
            subject,
            |subject, item| subject.send(item),
            |subject, end| subject.send_completion(end),
        );
        view.clone().merge(view)
    }};
}

fn subjects() -> Vec<Row> {
    rows! { k;
        "PassthroughSubject" [is_lossy] => twice!(k, PassthroughSubject::new()),
        "CurrentValueSubject" [is_lossy] => twice!(k, CurrentValueSubject::new(k.item(99))),
        "ReplaySubject" => twice!(k, ReplaySubject::new(2)),
        "SubjectPublisher of a subject that subscribes" [is_lossy, stays_connected] => {
            let subject = ReplaySubject::new(2);
            let view = subject.publisher();
            k.up().subscribe(subject);
            view
        },
        "Published" [is_lossy] => {
            let property = Published::new(k.item(99));
            let view = property.publisher();
            k.feed(
                (property, k.spy()),
                |(property, s), item| property.update(|v| *v = s.call(item)),
                |_, _| {},
            );
            view
        },
        "ObservableObject" [is_lossy] => {
            let object = ObservableObject::new();
            k.feed(object.published(k.item(99)), Published::set, |_, _| {});
            object.changes()
        },
    }
}
