//! What holds for every operator that maps a value to a publisher.

use penstock::prelude::*;
use penstock::publishers::{Future, Just, Promise, Record};
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber, check_operator};
use penstock::{BoxPublisher, Pacing};

use crate::support::{Census, Latch, Log, on_small_stack, panic_message, within_deadline};

pub const ONE: Demand = Demand::max(1);

pub type Source = TestPublisher<u8, &'static str>;
pub type Observer = TestSubscriber<u8, &'static str>;

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Concat,
    Ordered(Demand),
    Switch,
    Exhaust,
}

const ALL: [Operator; 5] = [
    Operator::Concat,
    Operator::Ordered(Demand::max(3)),
    Operator::Ordered(Demand::UNLIMITED),
    Operator::Switch,
    Operator::Exhaust,
];

impl Operator {
    pub fn apply<P: Publisher, Q: Publisher<Failure = P::Failure>>(
        self,
        outer: P,
        inner: impl FnMut(P::Output) -> Q + Send + 'static,
    ) -> BoxPublisher<Q::Output, P::Failure> {
        match self {
            Self::Concat => outer.concat_map(inner).boxed(),
            Self::Ordered(max) => outer.flat_map_ordered(max, inner).boxed(),
            Self::Switch => outer.switch_map(inner).boxed(),
            Self::Exhaust => outer.exhaust_map(inner).boxed(),
        }
    }

    /// Like `apply`, with the fast path out of reach. It also keeps the instantiations few.
    fn apply_erased<T: Send + 'static, E: Send + 'static, Q>(
        self,
        outer: impl Publisher<Output = T, Failure = E>,
        mut inner: impl FnMut(T) -> Q + Send + 'static,
    ) -> BoxPublisher<T, E>
    where
        Q: Publisher<Output = T, Failure = E>,
    {
        let inner: Box<dyn FnMut(T) -> _ + Send> = Box::new(move |value| inner(value).boxed());
        self.apply(outer.boxed(), inner)
    }

    /// An outer, the publisher that stands for every inner, and the subscriber.
    pub fn rig(self, pacing: Pacing, demand: Demand) -> (Source, Source, Observer) {
        let (outer, inners) = (Source::with_pacing(pacing), Source::with_pacing(pacing));
        let inner = inners.clone();
        let flattened = self.apply_erased(outer.clone(), move |_| inner.clone());
        (outer, inners, TestSubscriber::attach(flattened, demand))
    }
}

#[test]
fn they_keep_the_rules_as_outer_and_as_inner() {
    for operator in ALL {
        check_operator(|upstream| operator.apply(upstream, |n| Ok(n).publisher()));
        check_operator(|upstream| {
            operator.apply_erased(upstream, |n| [n, n].publisher().set_failure_type())
        });
        check_operator(|upstream| operator.apply(Ok(0).publisher(), move |_| upstream.clone()));
    }
}

#[test]
fn a_limit_of_zero_names_the_argument() {
    let ordered = panic_message(|| Just::new(1).flat_map_ordered(Demand::NONE, Just::new));
    let expand = panic_message(|| Just::new(1).expand(Demand::NONE, Just::new));
    assert!(ordered.contains("max_publishers") && expand.contains("max_publishers"));
}

#[test]
fn they_finish_after_both_the_outer_and_the_inner_at_any_demand() {
    for operator in ALL {
        for demand in [Demand::NONE, ONE, Demand::UNLIMITED] {
            let (outer, inners, subscriber) = operator.rig(Pacing::Waits, demand);
            outer.send(0);
            outer.finish();
            (1..=2).for_each(|n| inners.send(n));
            inners.finish();
            let whole = [Subscribed, Value(1), Value(2), Finished];
            let so_far = demand.limit().map_or(4, |values| values + 1);
            assert_eq!(subscriber.history(), whole[..so_far], "{operator:?} {demand}");
            (0..2).for_each(|_| subscriber.request(ONE));
            assert_eq!(subscriber.history(), whole, "{operator:?} {demand}");
        }
    }
}

#[test]
fn they_wait_for_the_outer_and_finish_with_no_demand() {
    for operator in ALL {
        let (outer, inners, subscriber) = operator.rig(Pacing::Waits, Demand::NONE);
        outer.send(0);
        inners.finish();
        assert_eq!(subscriber.history(), [Subscribed], "{operator:?}");
        outer.finish();
        assert_eq!(subscriber.history(), [Subscribed, Finished], "{operator:?}");
    }
}

#[test]
fn a_failure_or_abandonment_on_one_side_cancels_the_other() {
    let ends: [(fn(&Source), _); 2] =
        [(|source| source.fail("lost"), Failure("lost")), (Source::abandon, Abandoned)];
    for operator in ALL {
        for demand in [Demand::NONE, ONE, Demand::UNLIMITED] {
            for ((end, expected), side) in ends.into_iter().flat_map(|end| [(end, 0), (end, 1)]) {
                let (outer, inners, subscriber) = operator.rig(Pacing::Unknown, demand);
                outer.send(0);
                inners.send(1);
                let sides = [outer, inners];
                end(&sides[side]);
                let value = (!demand.is_none()).then_some(Value(1));
                let history = [Some(Subscribed), value, Some(expected)].into_iter().flatten();
                assert_eq!(subscriber.history(), Vec::from_iter(history), "{operator:?} {demand}");
                assert!(sides[1 - side].is_cancelled(), "{operator:?} {demand}");
            }
        }
    }
}

#[test]
fn cancel_reaches_both_sides_and_releases_what_is_queued() {
    for operator in ALL {
        for demand in [Demand::NONE, ONE, Demand::UNLIMITED] {
            let census = Census::default();
            let (outer, inners) = (TestPublisher::<_>::new(), TestPublisher::<_>::new());
            let inner = inners.clone();
            let flattened = operator.apply_erased(outer.clone(), move |_| inner.clone());
            let subscriber = TestSubscriber::attach(flattened.map(drop), demand);
            (0..5).for_each(|_| outer.send(census.token()));
            inners.send(census.token());
            subscriber.cancel();
            assert_eq!((outer.subscriber_count(), inners.subscriber_count()), (0, 0));
            assert_eq!(census.alive(), 0, "{operator:?} {demand}");
        }
    }
}

#[test]
fn cancel_returns_while_the_sink_is_blocked() {
    within_deadline(|| {
        for operator in ALL {
            let (outer, inners) = (Source::new(), Source::new());
            let (inner, entered, freed) = (inners.clone(), Latch::default(), Latch::default());
            let latches = (entered.clone(), freed.clone());
            let subscriber = TestSubscriber::new(Demand::UNLIMITED)
                .on_value(move |_, _| {
                    latches.0.open();
                    latches.1.wait();
                })
                .subscribe_to(operator.apply_erased(outer.clone(), move |_| inner.clone()));
            outer.send(0);
            std::thread::scope(|scope| {
                scope.spawn(|| inners.send(1));
                entered.wait();
                subscriber.cancel();
                assert!(outer.is_cancelled() && inners.is_cancelled(), "{operator:?}");
                freed.open();
            });
        }
    });
}

#[test]
fn any_number_of_inners_runs_in_constant_stack() {
    on_small_stack(|| {
        let subscribed = |n| Future::lazy(move |promise: Promise<u32>| promise.succeed(n));
        for operator in ALL {
            let results = operator.apply_erased((0..100_000).publisher(), subscribed);
            let subscriber = TestSubscriber::new(ONE)
                .on_value(|subscriber, _| subscriber.request(ONE))
                .subscribe_to(results);
            assert!(subscriber.values().into_iter().eq(0..100_000), "{operator:?}");
        }
    });
}

#[test]
fn endless_outers_and_inners_stop_with_their_consumer() {
    within_deadline(|| {
        let endless = || (0_u32..).publisher();
        for operator in ALL {
            for all in [
                operator.apply(endless(), Just::new),
                operator.apply(endless(), move |_| endless()),
                operator.apply_erased(endless(), Just::new),
                operator.apply_erased(endless(), move |_| endless()),
            ] {
                assert_eq!(all.prefix(3).all_values().wait(), Ok(vec![0, 1, 2]), "{operator:?}");
            }
        }
    });
}

#[test]
fn the_fast_path_reads_and_delivers_as_the_general_one_does() {
    fn run(operator: Operator, is_fast: bool, failing: u8, requests: [usize; 3]) -> Vec<String> {
        let log = Log::new();
        let (reads, signals) = (log.clone(), log.clone());
        let inner = move |n: u8| {
            let end = if n == failing { Completion::Failure("lost") } else { Completion::Finished };
            let reads = reads.clone();
            reads.push(format!("open {n}"));
            Record::new(Vec::from_iter(0..n), end).filter(move |m| {
                reads.push(format!("read {n}.{m}"));
                *m != 1
            })
        };
        let outer = (0..6).publisher().set_failure_type();
        let all = match is_fast {
            true => operator.apply(outer, inner),
            false => operator.apply_erased(outer, inner),
        };
        let subscriber = TestSubscriber::new(Demand::max(requests[0]))
            .on_value(move |_, value| signals.push(format!("got {value}")))
            .subscribe_to(all);
        for request in &requests[1..] {
            log.push(format!("{:?}", subscriber.history()));
            subscriber.request(Demand::max(*request));
        }
        log.push(format!("{:?}", subscriber.history()));
        log.take()
    }
    let sizes = [0, 1, 2, 3, usize::MAX];
    for (operator, failing) in ALL.into_iter().flat_map(|operator| [(operator, 4), (operator, 9)]) {
        for requests in sizes.into_iter().flat_map(|a| sizes.map(|b| [a, b, 9])) {
            let [fast, general] = [true, false].map(|fast| run(operator, fast, failing, requests));
            assert_eq!(fast, general, "{operator:?} {failing} {requests:?}");
        }
    }
}

#[test]
fn a_value_sent_from_the_sink_follows_a_synchronous_inner_on_either_path() {
    for (operator, is_fast) in ALL.into_iter().flat_map(|each| [(each, true), (each, false)]) {
        let outer = PassthroughSubject::<u32>::new();
        let inner = |n| (n..n + 2).publisher();
        let all = match is_fast {
            true => operator.apply(outer.publisher(), inner),
            false => operator.apply_erased(outer.publisher(), inner),
        };
        let feedback = outer.clone();
        let subscriber = TestSubscriber::new(Demand::UNLIMITED)
            .on_value(move |_, n| {
                if n == 0 {
                    feedback.send(10);
                }
            })
            .subscribe_to(all);
        outer.send(0);
        assert_eq!(subscriber.values(), [0, 1, 10, 11], "{operator:?} {is_fast}");
    }
}
