//! What a row of the table builds its pipeline from.

use std::collections::VecDeque;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use penstock::prelude::*;
use penstock::publishers::{Empty, Future, Record};
use penstock::testing::{TestPublisher, TestScheduler};
use penstock::{BoxPublisher, Pacing};

use crate::fuse::{Fuse, Item, Spy};
use crate::scene::{End, Scene, Supply};
use crate::support::Token;

#[derive(Clone)]
pub struct Kit(Arc<Parts>);

struct Parts {
    scene: Scene,
    fuse: Fuse,
    clock: TestScheduler,
    upstreams: TestPublisher<Item, Item>,
    opened: AtomicUsize,
    feeds: Mutex<VecDeque<Feed>>,
    has_lost_work: AtomicBool,
}

/// The rest of one upstream's script.
struct Feed {
    numbers: Range<usize>,
    end: End,
    inlet: Inlet,
}

enum Inlet {
    Subscription(TestPublisher<Item, Item>),
    /// A closure that owns a sending handle.
    Handle(Box<dyn FnMut(Result<Item, Completion<Item>>) + Send>),
}

/// For the rows.
impl Kit {
    /// A publisher that follows the scene afresh for each subscription.
    pub fn up(&self) -> Up {
        Up { kit: self.clone(), _token: self.0.fuse.census.token() }
    }

    /// An upstream whose failure is turned into a finish.
    pub fn unfailing<E: Send + 'static>(&self) -> BoxPublisher<Item, E> {
        self.up().catch(|_| Empty::new()).boxed()
    }

    /// An upstream that operators can read in place. It cannot be abandoned.
    pub fn ready(&self) -> Record<Item, Item> {
        let (numbers, end) = self.next_script();
        self.record(numbers, end)
    }

    /// Has the scene played through a sending handle, which a panic drops as it would a thread's.
    pub fn feed<H: Send + 'static>(
        &self,
        handle: H,
        send: fn(&H, Item),
        complete: fn(&H, Completion<Item>),
    ) {
        let inlet = Inlet::Handle(Box::new(move |signal| match signal {
            Ok(item) => send(&handle, item),
            Err(completion) => complete(&handle, completion),
        }));
        let (numbers, end) = self.next_script();
        self.0.feeds.lock().unwrap().push_back(Feed { numbers, end, inlet });
    }

    pub fn clock(&self) -> TestScheduler {
        self.0.clock.clone()
    }

    pub fn item(&self, number: usize) -> Item {
        self.0.fuse.item(number)
    }

    #[track_caller]
    pub fn spy(&self) -> Spy {
        self.0.fuse.spy()
    }
}

/// For the harness.
impl Kit {
    pub fn new(scene: Scene, fuse: Fuse) -> Self {
        Self(Arc::new(Parts {
            scene,
            fuse,
            clock: TestScheduler::new(),
            upstreams: TestPublisher::with_pacing(pacing(scene.supply)),
            opened: AtomicUsize::new(0),
            feeds: Mutex::default(),
            has_lost_work: AtomicBool::new(false),
        }))
    }

    pub fn unfinished_scripts(&self) -> usize {
        self.0.feeds.lock().unwrap().len()
    }

    pub fn holds_a_handle(&self) -> bool {
        self.0.feeds.lock().unwrap().iter().any(|feed| matches!(feed.inlet, Inlet::Handle(_)))
    }

    pub fn live_upstreams(&self) -> usize {
        self.0.upstreams.subscriber_count()
    }

    /// Whether an upstream was abandoned while the pipeline was still listening to it.
    pub fn has_lost_work(&self) -> bool {
        self.0.has_lost_work.load(Ordering::SeqCst)
    }

    /// Sends one signal of the script whose turn it is.
    pub fn play_next(&self) {
        let Some(mut feed) = self.0.feeds.lock().unwrap().pop_front() else { return };
        let Some(number) = feed.numbers.next() else { return self.end(feed.inlet, feed.end) };
        let item = self.item(number);
        match (&mut feed.inlet, self.0.scene.supply) {
            (Inlet::Subscription(line), Supply::Excessive(_)) => line.send_beyond_demand(item),
            (Inlet::Subscription(line), _) => line.send(item),
            (Inlet::Handle(send), _) => send(Ok(item)),
        }
        self.0.feeds.lock().unwrap().push_back(feed);
    }

    fn end(&self, inlet: Inlet, end: End) {
        match (inlet, end) {
            (Inlet::Subscription(line), End::Finished) => line.finish(),
            (Inlet::Subscription(line), End::Failure) => line.fail(self.item(0)),
            (Inlet::Subscription(line), End::Abandoned) => {
                self.0.has_lost_work.fetch_or(line.subscriber_count() > 0, Ordering::SeqCst);
                line.abandon();
            }
            (Inlet::Handle(send), End::Abandoned) => {
                self.0.has_lost_work.store(true, Ordering::SeqCst);
                let die = move || {
                    let _handle = send;
                    panic::resume_unwind(Box::new(()));
                };
                let _ = panic::catch_unwind(AssertUnwindSafe(die));
            }
            (Inlet::Handle(mut send), end) => send(Err(self.completion(end))),
        }
    }

    fn next_script(&self) -> (Range<usize>, End) {
        self.0.scene.script(self.0.opened.fetch_add(1, Ordering::SeqCst))
    }

    fn completion(&self, end: End) -> Completion<Item> {
        if end == End::Failure { Completion::Failure(self.item(0)) } else { Completion::Finished }
    }

    fn record(&self, numbers: Range<usize>, end: End) -> Record<Item, Item> {
        Record::new(numbers.map(|number| self.item(number)).collect(), self.completion(end))
    }

    fn open(self) -> BoxPublisher<Item, Item> {
        let (numbers, end) = self.next_script();
        if self.0.scene.supply != Supply::Synchronous {
            let line = self.0.upstreams.nth(self.0.upstreams.subscription_count());
            let feed = Feed { numbers, end, inlet: Inlet::Subscription(line) };
            self.0.feeds.lock().unwrap().push_back(feed);
            return self.0.upstreams.clone().boxed();
        }
        let values = self.record(numbers, end);
        if end != End::Abandoned {
            return values.boxed();
        }
        let lost = Future::lazy(move |_| self.0.has_lost_work.store(true, Ordering::SeqCst));
        values.append(lost).boxed()
    }
}

fn pacing(supply: Supply) -> Pacing {
    match supply {
        Supply::Synchronous => Pacing::Waits,
        Supply::Stepped(pacing) | Supply::Excessive(pacing) => pacing,
    }
}

#[derive(Clone)]
pub struct Up {
    kit: Kit,
    _token: Token,
}

impl Publisher for Up {
    type Output = Item;
    type Failure = Item;

    fn subscribe<S: Subscriber<Input = Item, Failure = Item>>(self, subscriber: S) {
        self.kit.open().subscribe(subscriber);
    }

    fn pacing(&self) -> Pacing {
        pacing(self.kit.0.scene.supply)
    }
}
