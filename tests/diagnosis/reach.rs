//! The tree goes on through whatever hides a type, and through a user's own operators.

use penstock::diagnosis::{Cause, Loss, Snapshot, State};
use penstock::machine::{self, Context, Input, Machine, Signal};
use penstock::prelude::*;
use penstock::publishers::{Deferred, Just, Record};
use penstock::testing::{TestScheduler, TestSubscriber};
use penstock::{BoxPublisher, Either, Pacing};

use crate::support::ms;
use crate::{ALL, Fallible, Numbers, ONE, never, node, run, send};

type Flow = AnyPublisher<u32>;

#[test]
fn a_stall_and_a_loss_are_found_behind_any_operator() {
    let covers: [fn(Flow, TestScheduler) -> BoxPublisher<u32>; 19] = [
        |it, _| it.boxed(),
        |it, _| Either::<_, Flow>::Left(it).boxed(),
        |it, _| Deferred::new(|| it).boxed(),
        |it, _| it.single_use().boxed(),
        |it, clock| it.receive_on(clock).boxed(),
        |it, clock| it.subscribe_on(clock).boxed(),
        |it, clock| it.delay(ms(1), clock).boxed(),
        |it, clock| it.measure_interval(clock).map(|_| 0).boxed(),
        |it, _| it.share().boxed(),
        |it, _| it.share_paced(4).boxed(),
        |it, _| it.make_connectable().autoconnect().boxed(),
        |it, _| it.partition(|_| true).0.boxed(),
        |it, _| it.group_by(|n| *n).flat_map(|(_, group)| group).boxed(),
        |it, _| it.monitor().0.drop_first(1).prefix(9).last().boxed(),
        |it, _| it.retry(1).finally(|| {}).boxed(),
        |it, _| it.delay_failure(|it| it.limit_rate(2)).boxed(),
        |it, _| it.diagnose().0.boxed(),
        |it, _| Just::new(0).append(it).boxed(),
        |it, clock| Just::new(0).receive_on(clock).switch_map(move |_| it.clone()).boxed(),
    ];
    for cover in covers {
        let (jobs, clock) = (Numbers::new(), TestScheduler::new());
        let stuck = jobs.publisher().flat_map_max(ONE, never).erase();
        let covered = run(ALL, cover(stuck, clock.clone()));
        clock.run();
        send(&jobs, 3);
        let snapshot = covered.snapshot();
        assert!(node(&snapshot, "flat_map_max").is_culprit(), "{snapshot}");
        assert_eq!(snapshot.dropped(), 2, "{snapshot}");
    }
}

#[test]
fn a_shared_upstream_is_counted_once() {
    let jobs = Numbers::new();
    let shared = jobs.publisher().flat_map_max(ONE, never).share();
    let diamond = run(ALL, shared.clone().merge(shared));
    send(&jobs, 3);
    let snapshot = diamond.snapshot();
    assert_eq!(snapshot.dropped(), 2);
    assert!(snapshot.to_string().contains("upstream shown above"), "{snapshot}");
}

#[test]
fn a_shared_upstream_stays_counted_once_as_its_inners_are_folded() {
    let (source, jobs) = (Numbers::new(), Numbers::new());
    let shared = source.publisher().flat_map_max(ONE, never).share();
    let switching = run(ALL, jobs.publisher().switch_map(move |_| shared.clone()));
    for job in 0..100 {
        jobs.send(job);
        send(&source, 3);
    }
    assert_eq!(switching.snapshot().dropped(), 200);
}

#[test]
fn a_run_that_another_subscriber_started_is_not_seen_into() {
    let shared = never(()).share();
    let _first = TestSubscriber::attach(shared.clone(), ALL);
    let text = run(ALL, shared).snapshot().to_string();
    assert!(text.contains("upstream started without diagnosis"), "{text}");
}

#[test]
fn inners_that_have_ended_are_folded_into_totals() {
    let inner = |_| (0..3).publisher().share().limit_rate(1).prefix(1).boxed();
    let snapshot = run(ALL, (0..100).publisher().flat_map(inner)).snapshot();
    let prefix = node(&snapshot, "prefix");
    assert_eq!((prefix.subscriptions(), prefix.delivered()), (100, 100));
    assert!(snapshot.nodes().count() < 12, "{snapshot}");

    let inner = |_| (0..3).publisher().collect_count(2).append(never(()).map(|_| vec![])).boxed();
    let snapshot = run(ALL, (0..100).publisher().switch_map(inner)).snapshot();
    let appended = snapshot.nodes().filter(|node| node.name() == "append");
    let states = Vec::from_iter(appended.map(|node| (node.state(), node.subscriptions())));
    assert_eq!(states, [(State::Cancelled, 99), (State::Live, 1)]);
}

#[test]
fn parts_that_could_be_read_in_place_are_counted() {
    let evens = (0..9).publisher().filter(|n| n % 2 == 0);
    let snapshot = run(ALL, evens.merge(Just::new(1)).collect_count(2).count()).snapshot();
    let nodes = Vec::from_iter(snapshot.nodes().skip(1).map(|it| (it.name(), it.delivered())));
    let counts = [("collect_count", 3), ("merge", 6), ("filter", 5), ("Sequence", 9), ("Just", 1)];
    assert_eq!((nodes[0], &nodes[1..]), (("count", 1), &counts[..]));
}

#[test]
fn short_inners_are_counted_whether_or_not_they_are_read_in_place() {
    let inner = |n: u32| (0..n).publisher().map(|n| n + 1);
    let totals = |snapshot: Snapshot| {
        let inners = snapshot.nodes().filter(|node| node.name() == "Sequence");
        Vec::from_iter(inners.map(|node| (node.subscriptions(), node.delivered(), node.state())))
    };
    let outer = || Record::<u32, Never>::new(vec![3, 0, 2_000, 1], Completion::Finished);
    for demand in [ALL, Demand::max(5_000)] {
        let all = [(4, 2_004, State::Finished)];
        assert_eq!(totals(run(demand, outer().flat_map(inner)).snapshot()), all);
        assert_eq!(totals(run(demand, outer().concat_map(inner)).snapshot()), all);
        assert_eq!(totals(run(demand, outer().switch_map(inner)).snapshot()), all);
        assert_eq!(totals(run(demand, outer().flat_map_keyed(ALL, |n| *n, inner)).snapshot()), all);
        assert_eq!(
            totals(run(demand, outer().flat_map(move |n| inner(n).boxed())).snapshot()),
            all
        );
    }
    let cut_short = run(ALL, Just::new(9).flat_map(inner).prefix_while(|n| *n < 3)).snapshot();
    assert_eq!(totals(cut_short), [(1, 3, State::Cancelled)]);
}

#[test]
fn what_a_failure_loses_inside_a_short_inner_is_counted() {
    let failing = |_| Record::new(vec![1, 2, 3], Completion::Failure("broken"));
    let inner = move |n: u32| failing(n).collect().replace_error(Vec::new());
    assert_eq!(run(ALL, (0..5).publisher().flat_map(inner)).snapshot().dropped(), 15);
}

/// Keeps every value, and asks its input for `wanted` of them.
struct Hoarder {
    input: Input,
    wanted: Demand,
    kept: Vec<u32>,
}

impl Hoarder {
    fn start(source: &Fallible, wanted: Demand, cx: &mut impl Context<Self>) -> Self {
        let input = cx.subscribe(source.publisher(), Demand::NONE, |signal| signal);
        Self { input, wanted, kept: Vec::new() }
    }
}

impl Machine for Hoarder {
    type Output = u32;
    type Failure = &'static str;
    type Event = Signal<u32, &'static str>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(0) => cx.note_dropped(1, Loss::Overflow),
            Signal::Value(value) => self.kept.push(value),
            Signal::End(end) => cx.end(end),
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        cx.request_up_to(self.input, self.wanted);
    }

    fn held(&self) -> usize {
        self.kept.len()
    }
}

#[test]
fn a_users_machine_appears_by_itself() {
    let source = Fallible::new();
    let (first, second) = (source.clone(), source.clone());
    let start = |source, wanted| {
        move |cx: &mut machine::StageContext<_>| Hoarder::start(&source, wanted, cx)
    };
    let (asking, lazy) = (start(first, ALL), start(second, Demand::NONE));
    let hoarding = run(ALL, machine::publisher(Pacing::Drops, asking));
    let forgetful = run(ALL, machine::publisher(Pacing::Drops, lazy));
    send(&source, 3);

    forgetful.assert_stall(Cause::NoDemand, "Hoarder");
    hoarding.assert_no_stall();
    let snapshot = hoarding.snapshot();
    let hoarder = node(&snapshot, "Hoarder");
    assert_eq!((hoarder.received(), hoarder.held(), hoarder.dropped()), (3, 2, 1));
    source.send_completion(Completion::Failure("lost"));
    assert_eq!(node(&hoarding.snapshot(), "Hoarder").dropped_for(Loss::Failure), 2);
}

struct Hoard(Fallible);

impl Publisher for Hoard {
    type Output = u32;
    type Failure = &'static str;

    fn subscribe<S: Subscriber<Input = u32, Failure = &'static str>>(self, subscriber: S) {
        machine::launch(subscriber, |cx| Hoarder::start(&self.0, ALL, cx));
    }
}

#[test]
fn a_users_publisher_appears_under_its_type_where_it_launches() {
    let source = Fallible::new();
    let hoarding = run(ALL, Hoard(source.clone()));
    send(&source, 3);
    let snapshot = hoarding.snapshot();
    let hoard = node(&snapshot, "Hoard");
    assert_eq!((hoard.location().unwrap().file(), hoard.held()), (file!(), 2));
    assert_eq!(hoard.inputs().next().unwrap().name(), "PassthroughSubject");
}

/// An operator written from the traits, which passes everything on.
struct Relayed<P>(P);

impl<P: Publisher> Publisher for Relayed<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        self.0.subscribe(Relaying(subscriber, || {}));
    }
}

/// It also runs a closure when it gets its subscription.
struct Relaying<S, F>(S, F);

impl<S: Subscriber, F: Fn() + Send + 'static> Subscriber for Relaying<S, F> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.1();
        self.0.receive_subscription(subscription);
    }

    fn receive(&mut self, input: S::Input) -> Demand {
        self.0.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.0.receive_completion(completion);
    }
}

#[test]
fn the_tree_goes_on_through_an_operator_written_from_the_traits() {
    let jobs = Numbers::new();
    let stuck = || jobs.publisher().flat_map_max(ONE, never);
    let runs = [
        run(ALL, Relayed(stuck())),
        run(ALL, Relayed(stuck().map(|n| n).erase())),
        run(ALL, Relayed(Relayed(stuck()).filter(|_| true))),
    ];
    send(&jobs, 3);
    for snapshot in runs.map(|run| run.snapshot()) {
        assert_eq!(snapshot.nodes().nth(1).unwrap().name(), "Relayed");
        assert!(node(&snapshot, "flat_map_max").is_culprit(), "{snapshot}");
        assert_eq!(snapshot.dropped(), 2);
    }
}

/// A source written from the traits, which finishes at once.
struct Nothing;

impl Publisher for Nothing {
    type Output = u32;
    type Failure = Never;

    fn subscribe<S: Subscriber<Input = u32, Failure = Never>>(self, mut subscriber: S) {
        subscriber.receive_subscription(AnySubscription::empty());
        subscriber.receive_completion(Completion::Finished);
    }
}

#[test]
fn a_pipeline_that_a_callback_starts_is_no_part_of_the_tree() {
    let unrelated =
        || Just::new(0).subscribe(Relaying(TestSubscriber::new(ALL).subscriber(), || {}));
    let (pipeline, diagnosis) = Nothing.diagnose();
    pipeline.subscribe(Relaying(TestSubscriber::new(ALL).subscriber(), unrelated));
    unrelated();
    let snapshot = diagnosis.snapshot();
    assert_eq!(Vec::from_iter(snapshot.nodes().map(|node| node.name())), ["subscriber", "Nothing"]);
}
