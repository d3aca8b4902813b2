//! The oracles of rules 14 to 16: nothing is lost to pacing, starved, or held too long.

use std::pin::Pin;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_core::Stream as _;
use penstock::operators::Event;
use penstock::prelude::*;
use penstock::publishers::using;
use penstock::testing::TestSubscriber;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestCaseResult;

use crate::model::{self, End, Failure, Reader, Stream};
use crate::pipeline::{self, Flow, Join, Pipeline, Rig, Stage, Unary};
use crate::{config, strategy};

const ABANDONED: Failure = 99;

fn end_of(failure: Option<Failure>) -> End {
    match failure {
        None => End::Finished,
        Some(ABANDONED) => End::Abandoned,
        Some(failure) => End::Failure(failure),
    }
}

fn read_to_the_end(flow: Flow, window: usize, rig: &Rig) -> Option<Stream> {
    let mut stream = flow.fail_if_abandoned(|| ABANDONED).values(Demand::max(window));
    let mut values = Vec::new();
    for _ in 0..10_000 {
        match Pin::new(&mut stream).poll_next(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Some(Ok(value))) => values.push(value),
            Poll::Ready(end) => {
                return Some(Stream { values, end: end_of(end.and_then(Result::err)) });
            }
            Poll::Pending => rig.clock.advance_by(rig.tick),
        }
    }
    None
}

fn agrees(stream: Option<Stream>, pipeline: &Pipeline) -> TestCaseResult {
    let allowed = model::outcomes(pipeline, Reader::ToTheEnd)
        .ok_or(TestCaseError::reject("too many outcomes"))?;
    prop_assert!(
        stream.as_ref().is_some_and(|it| allowed.contains(it)),
        "{:?} is none of {:?}",
        stream,
        allowed
    );
    Ok(())
}

/// The operators that send one value for each, and have no reason to read ahead.
const FRUGAL: &[Unary] = {
    use Unary::*;
    &[
        Map,
        Scan,
        Retry,
        Buffer,
        LimitRate,
        ReceiveOn,
        SubscribeOn,
        Delay,
        Timeout,
        HandleEvents,
        Finally,
        ReceiveOnCapacity,
        DelayCapacity,
        Pace,
        Deadline,
        ParMap,
    ]
};

/// The leases that are held, each with the one that it was taken under.
#[derive(Clone, Default)]
struct Ledger(Arc<Mutex<Book>>);

#[derive(Default)]
struct Book {
    issued: usize,
    /// Each lease's number, that of its parent, and which of the parent's inputs it is for.
    held: Vec<(usize, Place)>,
    breaches: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
struct Place {
    parent: usize,
    /// `None` if several may run there at once.
    input: Option<usize>,
}

struct Lease(Ledger, usize);

impl Ledger {
    fn acquire(self, place: Place) -> Lease {
        let mut book = self.0.lock().unwrap();
        if place.input.is_some() && book.held.iter().any(|held| held.1 == place) {
            book.breaches.push("a successor started before the release");
        }
        book.issued += 1;
        let number = book.issued;
        book.held.push((number, place));
        drop(book);
        Lease(self, number)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut book = self.0.0.lock().unwrap();
        if book.held.iter().any(|held| held.1.parent == self.1) {
            book.breaches.push("an outer lease was released before an inner one");
        }
        book.held.retain(|held| held.0 != self.1);
    }
}

/// Builds `pipeline` at each subscription, with a lease around the source and around each stage.
fn leased(mut pipeline: Pipeline, place: Place, ledger: Ledger, rig: Rig) -> Flow {
    let make = move |Lease(ledger, parent): &Lease| {
        let Some(last) = pipeline.stages.pop() else {
            return pipeline::source(pipeline.source, pipeline.stream);
        };
        let input = |pipeline, input| {
            leased(pipeline, Place { parent: *parent, input }, ledger.clone(), rig.clone())
        };
        let upstream = input(pipeline, Some(0));
        match last {
            Stage::Unary(operator, n) => pipeline::unary(operator, n, upstream, &rig),
            Stage::Join(operator, other) => {
                let place = match operator {
                    Join::Append | Join::Prepend | Join::Then | Join::Catch => Some(0),
                    Join::FlatMapOrdered | Join::FlatMapSorted => None,
                    _ => Some(1),
                };
                pipeline::join(operator, upstream, input(other, place))
            }
        }
    };
    using(move || ledger.acquire(place), make).erase()
}

proptest! {
    #![proptest_config(config(4_000))]

    #[test]
    fn a_reader_to_the_end_loses_nothing(pipeline in strategy::pipeline(), window in 1..4_usize) {
        let rig = Rig::bare();
        agrees(read_to_the_end(rig.build(&pipeline), window, &rig), &pipeline)?;
    }

    #[test]
    fn leases_are_released_first_and_from_the_inside_out(
        pipeline in strategy::pipeline(),
        cut in 0..12_usize,
        is_paced in any::<bool>(),
    ) {
        let (rig, ledger) = (Rig::bare(), Ledger::default());
        let flow = leased(pipeline, Place { parent: 0, input: None }, ledger.clone(), rig.clone());
        let (book, demand) = (ledger.0.clone(), if is_paced { Demand::max(1) } else { Demand::UNLIMITED });
        let subscriber = TestSubscriber::new(demand).returning(demand).on_completion(move |_| {
            let mut book = book.lock().unwrap();
            if !book.held.is_empty() {
                book.breaches.push("the completion came before the release");
            }
        });
        let subscriber = subscriber.subscribe_to(flow.prefix(cut));
        rig.clock.run();
        prop_assert!(subscriber.is_released());
        let book = ledger.0.lock().unwrap();
        prop_assert_eq!((&book.breaches[..], book.held.len()), (&[][..], 0));
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_prefix_takes_no_more_than_it_uses(
        stages in vec((select(FRUGAL), 0..5_usize), 0..5),
        wanted in 1..6_usize,
    ) {
        let (rig, taken) = (Rig::bare(), Arc::new(AtomicUsize::new(0)));
        let count = taken.clone();
        let jobs = (0..100).inspect(move |_| _ = count.fetch_add(1, SeqCst)).publisher();
        let stage = |flow, &(operator, n)| pipeline::unary(operator, n, flow, &rig);
        let flow = stages.iter().fold(jobs.set_failure_type().erase(), stage);
        let subscriber = TestSubscriber::attach(flow.prefix(wanted), Demand::UNLIMITED);
        rig.clock.run();
        prop_assert_eq!((subscriber.values().len(), taken.load(SeqCst)), (wanted, wanted));
    }

    #[test]
    fn a_pipeline_runs_to_its_end_beside_a_busy_input(
        pipeline in strategy::pipeline(),
        is_scheduled in any::<bool>(),
    ) {
        // Virtual time stands still while anything is due, so nothing may be delayed.
        let mut rig = Rig::bare();
        rig.tick = Duration::ZERO;
        let busy = std::iter::repeat_n(None, 1_000_000).publisher().erase();
        let busy = if is_scheduled { busy.subscribe_on(rig.clock.clone()).erase() } else { busy };
        let events = rig.build(&pipeline).fail_if_abandoned(|| ABANDONED).materialize().map(Some);

        let (mut values, mut waited) = (Vec::new(), 0);
        let outcome = busy.merge(events).limit_rate(64).receive_on(rig.clock.clone()).compact_map(move |event| {
            waited += 1;
            let failure = match event? {
                Event::Value(value) => {
                    values.push(value);
                    return None;
                }
                Event::Finished => None,
                Event::Failure(failure) => Some(failure),
            };
            Some((Stream { values: values.clone(), end: end_of(failure) }, waited))
        });
        let outcome = outcome.first_where(|_| true).first_value();
        rig.clock.advance_by(Duration::ZERO);
        let (stream, waited) = outcome.wait_timeout(Duration::ZERO).and_then(|it| it.unwrap()).unzip();
        prop_assert!(waited < Some(1_000_000), "it came after the whole of the busy input");
        agrees(stream, &pipeline)?;
    }
}
