//! Random pipelines without time or threads give every kind of reader the same history, whether they
//! are read in place, or diagnosed and so subscribed to.
//!
//! Unlike the pipelines that have a model, these keep the order in which their inputs interleave.

use std::sync::mpsc;

use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::{Empty, Record};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::model::{Failure, Stream, Value, digest, mix};
use crate::pipeline::{Flow, Join, Rig, Source, Unary, join, source, unary};
use crate::script::any_script;
use crate::{config, strategy};

const SOURCES: &[Source] = {
    use Source::*;
    &[Record, TryIterator, UnsizedIterator, Concat, Paginate]
};

const UNARY: &[Unary] = {
    use Unary::*;
    &[
        Map,
        TryMap,
        Scan,
        Filter,
        Prefix,
        PrefixWhile,
        DropFirst,
        OutputIn,
        Reduce,
        First,
        Last,
        ReplaceError,
        ReplaceEmpty,
        FailIfEmpty,
        Retry,
        RetryWhen,
        Repeat,
        Materialize,
        Results,
        CollectCount,
        Sliding,
        Buffer,
        LimitRate,
        Finally,
        FlatMapOfJust,
        ChunkBy,
        ConflateByKey,
    ]
};

const JOINS: &[Join] = &[Join::Append, Join::Then, Join::Catch, Join::Zip, Join::ZipMany];

type Map = fn(Flow, usize) -> Flow;
type Pair = fn(Flow, Flow) -> Flow;

macro_rules! named {
    ($($code:expr,)+) => { &[$((stringify!($code), $code)),+] };
}

/// As many values as the remainder says, and for a few a failure.
fn list(outer: Value) -> Record<Value, Failure> {
    let end = if outer % 11 == 4 { Completion::Failure(9) } else { Completion::Finished };
    Record::new((0..outer % 4).map(|v| mix(outer, v)).collect(), end)
}

fn one(outer: Value) -> impl Publisher<Output = Value, Failure = Failure> + Clone {
    if outer % 11 == 4 { Err(9) } else { Ok(outer) }.publisher()
}

/// More is read in place where nothing can fail.
fn sure(flow: Flow) -> AnyPublisher<Value> {
    flow.replace_error(5).erase()
}

const MAPS: &[(&str, Map)] = named![
    |a, _| a.flat_map(list).erase(),
    |a, n| a.flat_map_max(Demand::max(n + 1), list).erase(),
    |a, n| a.flat_map_max(Demand::max(n + 1), one).erase(),
    |a, _| a.flat_map(|v| list(v).reduce(v, mix)).erase(),
    |a, _| a.flat_map(|v| list(v).catch(|_| Empty::new())).erase(),
    |a, n| a.flat_map_queued(Demand::max(n + 1), list).erase(),
    |a, n| a.flat_map_ordered(Demand::max(n + 1), list).erase(),
    |a, _| a.switch_map(list).erase(),
    |a, _| a.exhaust_map(list).erase(),
    |a, _| a.delay_failure(|it| it.flat_map(one).prefix_while(|v| *v < 4)).erase(),
    |a, _| sure(a)
        .flat_map(|v| list(v).catch(|_| (0..3).publisher().conflate()))
        .set_failure_type()
        .erase(),
    |a, _| a.conflate().erase(),
    |a, n| a.collect_ready(Demand::max(n + 1)).map(|batch| digest(&batch)).erase(),
    |a, n| a.buffer(n + 1, Prefetch::Unlimited, WhenFull::DropOldest).erase(),
    |a, n| a.with_latest_from(one(n as Value)).map(|(a, b)| mix(a, b)).erase(),
    |a, n| a.drop_until_output(one(n as Value).filter(|v| *v > 0)).erase(),
    |a, n| a.prefix_until_output(one(n as Value).filter(|v| *v > 2)).erase(),
];

const PAIRS: &[(&str, Pair)] = named![
    |a, b| a.merge(b).erase(),
    |a, b| sure(a).merge(sure(b)).set_failure_type().erase(),
    |a, b| sure(a).zip(sure(b)).map(|(a, b)| mix(a, b)).set_failure_type().erase(),
    |a, b| sure(a)
        .prefix(4)
        .flat_map_max(Demand::max(2), move |_| sure(b.clone()))
        .set_failure_type()
        .erase(),
    |a, b| a.combine_latest(b).map(|(a, b)| mix(a, b)).erase(),
    |a, b| a.prefix(3).flat_map(move |_| b.clone()).erase(),
    |a, b| a.prefix(4).flat_map_max(Demand::max(2), move |_| b.clone()).erase(),
    |a, b| a.prefix(3).concat_map(move |_| b.clone()).erase(),
    |a, b| a.prefix(3).switch_map(move |_| b.clone()).erase(),
];

#[derive(Clone, Debug)]
enum Tree {
    Source(Source, Stream),
    Unary(Unary, usize, Box<Tree>),
    Map((&'static str, Map), usize, Box<Tree>),
    Join(Join, Box<(Tree, Tree)>),
    Pair((&'static str, Pair), Box<(Tree, Tree)>),
}

impl Tree {
    fn build(&self) -> Flow {
        match self {
            Self::Source(kind, stream) => source(*kind, stream.clone()),
            Self::Unary(operator, n, input) => unary(*operator, *n, input.build(), &Rig::bare()),
            Self::Map((_, map), n, input) => map(input.build(), *n),
            Self::Join(operator, inputs) => join(*operator, inputs.0.build(), inputs.1.build()),
            Self::Pair((_, pair), inputs) => pair(inputs.0.build(), inputs.1.build()),
        }
    }
}

fn tree() -> impl Strategy<Value = Tree> {
    let leaf = (select(SOURCES), strategy::stream(strategy::completion()));
    leaf.prop_map(|(kind, stream)| Tree::Source(kind, stream)).prop_recursive(4, 12, 2, |input| {
        let one = || (0..5_usize, input.clone().prop_map(Box::new));
        let two = || (input.clone(), input.clone()).prop_map(Box::new);
        prop_oneof![
            3 => (select(UNARY), one()).prop_map(|(it, (n, input))| Tree::Unary(it, n, input)),
            3 => (select(MAPS), one()).prop_map(|(it, (n, input))| Tree::Map(it, n, input)),
            1 => (select(JOINS), two()).prop_map(|(it, inputs)| Tree::Join(it, inputs)),
            1 => (select(PAIRS), two()).prop_map(|(it, inputs)| Tree::Pair(it, inputs)),
        ]
    })
}

#[derive(Clone, Copy, Debug)]
enum Reader {
    Sink,
    AllValues,
    FirstValue,
    Values(usize),
}

impl Reader {
    fn read(self, flow: Flow) -> Vec<Result<Value, Failure>> {
        match self {
            Self::Sink => {
                let (sender, seen) = mpsc::channel();
                let _handle = flow.results().sink(move |result| sender.send(result).unwrap());
                seen.try_iter().collect()
            }
            Self::AllValues => flow.results().all_values().wait().unwrap(),
            Self::FirstValue => flow.first_value().wait().transpose().into_iter().collect(),
            Self::Values(prefetch) => flow.values(Demand::max(prefetch)).blocking_iter().collect(),
        }
    }
}

fn reader() -> impl Strategy<Value = Reader> {
    use Reader::*;
    select(vec![Sink, AllValues, FirstValue, Values(1), Values(3), Values(usize::MAX)])
}

proptest! {
    #![proptest_config(config(6_000))]

    #[test]
    fn the_readers_of_the_library(tree in tree(), readers in vec(reader(), 2)) {
        for reader in readers {
            let (plain, diagnosed) = (tree.build(), tree.build().diagnose().0.erase());
            prop_assert_eq!(reader.read(plain), reader.read(diagnosed), "{:?}", reader);
        }
    }

    #[test]
    fn a_subscriber_that_limits_its_demand(tree in tree(), script in any_script()) {
        let plain = script.subscribe_to(tree.build());
        let diagnosed = script.subscribe_to(tree.build().diagnose().0.erase());
        for step in script.steps() {
            step.take(&plain);
            step.take(&diagnosed);
            prop_assert_eq!(plain.history(), diagnosed.history());
        }
    }
}
