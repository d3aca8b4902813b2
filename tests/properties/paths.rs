//! Random pipelines without time or threads give every kind of reader the same history, whether they
//! are read in place or subscribed to. A diagnosis changes none either, however long the inputs are.
//!
//! Unlike the pipelines that have a model, these keep the order in which their inputs interleave.

use std::sync::mpsc;

use penstock::diagnosis::Diagnosis;
use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::{Empty, Record};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestCaseResult;

use crate::diagnosed::check_books;
use crate::fast_path::Opaque;
use crate::model::{Failure, Stream, Value, digest, mix};
use crate::pipeline::{Flow, Join, Rig, Source, Unary, join, source, unary};
use crate::script::{Script, any_script};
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

type Map = fn(Flow, usize, Path) -> Flow;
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

/// How a tree is built. The operators are the same for each.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Path {
    Plain,
    /// No source can be read in place.
    Subscribed,
    /// With a diagnosis at each `Tree::Mark`.
    Diagnosed,
}

/// Builds `$flow` with the `$list` that suits `$path`.
macro_rules! along {
    ($path:ident, |$list:ident| $flow:expr) => {
        if $path == Path::Subscribed {
            let $list = |outer| Opaque($list(outer));
            $flow.erase()
        } else {
            $flow.erase()
        }
    };
}

const MAPS: &[(&str, Map)] = named![
    |a, _, _| a.flat_map(list).erase(),
    |a, n, _| a.flat_map_max(Demand::max(n + 1), list).erase(),
    |a, n, _| a.flat_map_max(Demand::max(n + 1), one).erase(),
    |a, _, path| along!(path, |list| a.flat_map(move |v| list(v).reduce(v, mix))),
    |a, _, path| along!(path, |list| a.flat_map(move |v| list(v).catch(|_| Empty::new()))),
    |a, n, _| a.flat_map_queued(Demand::max(n + 1), list).erase(),
    |a, n, _| a.flat_map_ordered(Demand::max(n + 1), list).erase(),
    |a, _, _| a.switch_map(list).erase(),
    |a, _, _| a.exhaust_map(list).erase(),
    |a, _, _| a.delay_failure(|it| it.flat_map(one).prefix_while(|v| *v < 4)).erase(),
    |a, _, path| along!(path, |list| sure(a)
        .flat_map(move |v| list(v).catch(|_| (0..3).publisher().conflate()))
        .set_failure_type()),
    |a, _, _| a.conflate().erase(),
    |a, n, _| a.collect_ready(Demand::max(n + 1)).map(|batch| digest(&batch)).erase(),
    |a, n, _| a.buffer(n + 1, Prefetch::Unlimited, WhenFull::DropOldest).erase(),
    |a, n, _| a.with_latest_from(one(n as Value)).map(|(a, b)| mix(a, b)).erase(),
    |a, n, _| a.drop_until_output(one(n as Value).filter(|v| *v > 0)).erase(),
    |a, n, _| a.prefix_until_output(one(n as Value).filter(|v| *v > 2)).erase(),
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
    /// The stream's values come this many times over.
    Source(Source, Stream, usize),
    Mark(Box<Tree>),
    Unary(Unary, usize, Box<Tree>),
    Map((&'static str, Map), usize, Box<Tree>),
    Join(Join, Box<(Tree, Tree)>),
    Pair((&'static str, Pair), Box<(Tree, Tree)>),
}

impl Tree {
    fn build(&self, path: Path) -> Flow {
        let both = |inputs: &(Self, Self)| (inputs.0.build(path), inputs.1.build(path));
        match self {
            Self::Source(kind, Stream { values, end }, times) => {
                let values = (0..*times as Value)
                    .flat_map(|round| values.iter().map(move |v| v + 6 * round));
                let source = source(*kind, Stream { values: values.collect(), end: *end });
                if path == Path::Subscribed { Opaque(source).erase() } else { source }
            }
            Self::Mark(input) if path == Path::Diagnosed => input.build(path).diagnose().0.erase(),
            Self::Mark(input) => input.build(path).erase(),
            Self::Unary(operator, n, input) => {
                unary(*operator, *n, input.build(path), &Rig::bare())
            }
            Self::Map((_, map), n, input) => map(input.build(path), *n, path),
            Self::Join(operator, inputs) => {
                let (first, second) = both(inputs);
                join(*operator, first, second)
            }
            Self::Pair((_, pair), inputs) => {
                let (first, second) = both(inputs);
                pair(first, second)
            }
        }
    }

    fn plain(&self) -> Flow {
        self.build(Path::Plain).erase()
    }

    fn diagnosed(&self) -> (Flow, Diagnosis) {
        let (flow, diagnosis) = self.build(Path::Plain).diagnose();
        (flow.erase(), diagnosis)
    }
}

/// Half of the sources of a long one may outlast a turn.
fn tree(is_long: bool) -> impl Strategy<Value = Tree> {
    let times = prop_oneof![Just(1), if is_long { 150..500_usize } else { 1..2 }];
    let leaf = (select(SOURCES), strategy::stream(strategy::completion()), times);
    let leaf = leaf.prop_map(|(kind, stream, times)| Tree::Source(kind, stream, times));
    leaf.prop_recursive(4, 12, 2, move |input| {
        let one = || (0..5_usize, input.clone().prop_map(Box::new));
        let two = || (input.clone(), input.clone()).prop_map(Box::new);
        prop_oneof![
            3 => (select(UNARY), one()).prop_map(|(it, (n, input))| Tree::Unary(it, n, input)),
            3 => (select(MAPS), one()).prop_map(|(it, (n, input))| Tree::Map(it, n, input)),
            1 => (select(JOINS), two()).prop_map(|(it, inputs)| Tree::Join(it, inputs)),
            u32::from(is_long) => input.clone().prop_map(|input| Tree::Mark(Box::new(input))),
            if is_long { 4 } else { 1 } => (select(PAIRS), two()).prop_map(|(it, inputs)| Tree::Pair(it, inputs)),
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

fn same_for_reader(tree: &Tree, other: Path, reader: Reader) -> TestCaseResult {
    let (plain, (diagnosed, diagnosis)) = (reader.read(tree.plain()), tree.diagnosed());
    prop_assert_eq!(&plain, &reader.read(diagnosed), "{:?}", reader);
    prop_assert_eq!(&plain, &reader.read(tree.build(other).erase()), "{:?} {:?}", reader, other);
    check_books(&diagnosis.snapshot(), plain.iter().flatten().count())
}

fn same_for_script(tree: &Tree, other: Path, script: &Script) -> TestCaseResult {
    let (diagnosed, diagnosis) = tree.diagnosed();
    let all =
        [tree.plain(), diagnosed, tree.build(other).erase()].map(|it| script.subscribe_to(it));
    for step in script.steps() {
        all.iter().for_each(|subscriber| step.take(subscriber));
        prop_assert_eq!(all[0].history(), all[1].history());
        prop_assert_eq!(all[0].history(), all[2].history(), "{:?}", other);
        check_books(&diagnosis.snapshot(), all[0].values().len())?;
    }
    Ok(())
}

proptest! {
    #![proptest_config(config(6_000))]

    #[test]
    fn the_readers_of_the_library(tree in tree(false), readers in vec(reader(), 2)) {
        readers.into_iter().try_for_each(|it| same_for_reader(&tree, Path::Subscribed, it))?;
    }

    #[test]
    fn a_subscriber_that_limits_its_demand(tree in tree(false), script in any_script()) {
        same_for_script(&tree, Path::Subscribed, &script)?;
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn the_readers_of_long_inputs(tree in tree(true), reader in reader()) {
        same_for_reader(&tree, Path::Diagnosed, reader)?;
    }

    #[test]
    fn a_subscriber_to_long_inputs(tree in tree(true), script in any_script()) {
        same_for_script(&tree, Path::Diagnosed, &script)?;
    }
}
