//! What a pipeline may send, worked out on plain vectors.
//!
//! A pipeline that neither fails nor is abandoned has one outcome. Otherwise it may have several,
//! because a failure discards the values that an operator holds for want of demand (rule 3).
//! For a subscriber that reads to the end it discards none (rule 14).

use std::collections::BTreeSet;

use crate::pipeline::{Join, Pipeline, Source, Stage, Unary};

pub type Value = u32;
pub type Failure = u8;

/// Greater than any value, so it tells one input of a merge from the other.
pub const MARK: Value = 1_000_000;

/// The failure of the operators' own closures.
pub const REFUSED: Failure = 8;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stream {
    pub values: Vec<Value>,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Finished,
    Failure(Failure),
    Abandoned,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reader {
    Limited,
    ToTheEnd,
}

type Outcomes = BTreeSet<Stream>;

/// A stage that subscribes three times cubes the number of outcomes.
const MANY: usize = 20;

/// Depends on the order of its arguments, and often hits the small numbers that closures look for.
pub fn mix(a: Value, b: Value) -> Value {
    (a * 3 + b + 1) % 11
}

pub fn digest(values: &[Value]) -> Value {
    values.iter().copied().fold(0, mix)
}

pub fn refuse(value: Value, key: Value) -> Result<Value, Failure> {
    if value == key { Err(REFUSED) } else { Ok(value) }
}

fn stream(values: impl IntoIterator<Item = Value>, end: End) -> Stream {
    Stream { values: values.into_iter().collect(), end }
}

impl Stream {
    fn has_failed(&self) -> bool {
        matches!(self.end, End::Failure(_))
    }

    /// What it may become in an operator that reads ahead.
    fn overtaken(self) -> Outcomes {
        let shortest = if self.end == End::Finished { self.values.len() } else { 0 };
        (shortest..=self.values.len())
            .map(|len| stream(self.values[..len].to_vec(), self.end))
            .collect()
    }

    fn prefix(mut self, len: usize) -> Self {
        if self.values.len() >= len {
            self.values.truncate(len);
            self.end = End::Finished;
        }
        self
    }
}

fn each(outcomes: &Outcomes, step: impl FnMut(Stream) -> Outcomes) -> Outcomes {
    outcomes.iter().cloned().flat_map(step).collect()
}

/// Goes on with `next` where `goes_on` says so.
fn followed(first: &Outcomes, goes_on: fn(&Stream) -> bool, next: &Outcomes) -> Outcomes {
    each(first, |head| {
        if !goes_on(&head) {
            return [head].into();
        }
        next.iter()
            .map(|tail| stream([&head.values[..], &tail.values].concat(), tail.end))
            .collect()
    })
}

fn appended(first: &Outcomes, next: &Outcomes) -> Outcomes {
    followed(first, |head| head.end == End::Finished, next)
}

fn nothing(end: End) -> Outcomes {
    [stream([], end)].into()
}

/// `None` if there may be too many to list, as when one retry of a failure is inside another.
pub fn outcomes(pipeline: &Pipeline, reader: Reader) -> Option<Outcomes> {
    let whole = pipeline.stream.clone();
    let source = match pipeline.source {
        Source::Create | Source::Channel | Source::ReplaySubject
            if whole.has_failed() && reader == Reader::Limited =>
        {
            whole.overtaken()
        }
        _ => [whole].into(),
    };
    pipeline.stages.iter().try_fold(source, |input, stage| match stage {
        Stage::Unary(operator, n) => {
            (input.len() <= MANY).then(|| unary(*operator, *n, &input, reader))
        }
        Stage::Join(operator, other) => {
            let other = outcomes(other, reader)?;
            (input.len().max(other.len()) <= MANY).then(|| join(*operator, &input, &other, reader))
        }
    })
}

fn unary(operator: Unary, n: usize, input: &Outcomes, reader: Reader) -> Outcomes {
    use Unary::*;
    match operator {
        Retry | RetryWith | RetryWhen | RetryNamed => {
            (0..n % 3).fold(input.clone(), |rest, _| followed(input, Stream::has_failed, &rest))
        }
        Repeat => (0..n % 3).fold(nothing(End::Finished), |rest, _| appended(input, &rest)),
        Buffer | ShareReplay | SharePaced | FlatMapOfJust | Materialize | ConflateByKey | Pace
            if reader == Reader::ToTheEnd =>
        {
            input.clone()
        }
        Buffer | ShareReplay | SharePaced | MapAsync | FlatMapOfJust | ConflateByKey | Pace => {
            each(input, Stream::overtaken)
        }
        CollectReady if reader == Reader::ToTheEnd => input.clone(),
        CollectReady => each(input, Stream::overtaken),
        ParMap if reader == Reader::ToTheEnd => unary(Map, n, input, reader),
        ParMap => each(&unary(Map, n, input, reader), Stream::overtaken),
        // Lost work is not delayed, and a group that ends with it hides the later ones.
        GroupBy => each(input, |input| {
            let whole = exact(GroupBy, n, input);
            if whole.end == End::Abandoned { whole.overtaken() } else { [whole].into() }
        }),
        // It reads one event ahead, and only a failure has an event to keep it in line.
        Materialize => {
            each(input, |input| if input.has_failed() { [input].into() } else { input.overtaken() })
        }
        _ => input.iter().map(|input| exact(operator, n, input.clone())).collect(),
    }
}

fn exact(operator: Unary, n: usize, Stream { mut values, end }: Stream) -> Stream {
    use Unary::*;
    let key = n as Value;
    let found = values.iter().position(|v| *v == key);
    let all = values.clone().into_iter();
    let on_finish = |result: Option<Value>| stream(result.filter(|_| end == End::Finished), end);
    match (operator, end) {
        (Map, _) => stream(all.map(|v| mix(v, key)), end),
        (TryMap, _) => {
            stream(all.take_while(|v| *v != key), found.map_or(end, |_| End::Failure(REFUSED)))
        }
        (MapError, End::Failure(failure)) => stream(all, End::Failure(failure ^ 1)),
        (Scan, _) => {
            stream((1..=values.len()).map(|len| all.clone().take(len).fold(key, mix)), end)
        }
        (Enumerate, _) => stream((0..).zip(all).map(|(index, v)| mix(index, v)), end),
        (Pairwise, _) => stream(values.windows(2).map(|pair| mix(pair[0], pair[1])), end),
        (Filter | Partition, _) => stream(all.filter(|v| v % 5 != key), end),
        (CompactMap, _) => stream(all.filter_map(|v| v.checked_sub(key)), end),
        (RemoveDuplicates, _) => {
            values.dedup();
            stream(values, end)
        }
        (Prefix, _) => stream(all, end).prefix(n),
        (First, _) => stream(all, end).prefix(1),
        (PrefixWhile, _) => stream(all, end).prefix(found.unwrap_or(usize::MAX)),
        (DropFirst, _) => stream(all.skip(n), end),
        (DropWhile, _) => stream(all.skip_while(|v| *v != key), end),
        (OutputIn, _) => stream(all.skip(n), end).prefix(3),
        (Reduce, _) => on_finish(Some(all.fold(key, mix))),
        (Collect | CollectUntilOutput, _) => stream(all.filter(|_| end == End::Finished), end),
        (Count, _) => on_finish(Some(values.len() as Value)),
        (Last | Conflate, _) => on_finish(values.pop()),
        (Min, _) => on_finish(all.min()),
        (Max, _) => on_finish(all.max()),
        (Contains | AllSatisfy, _) => match found {
            Some(_) => stream([(operator == Contains).into()], End::Finished),
            None => on_finish(Some((operator == AllSatisfy).into())),
        },
        (IgnoreOutput, _) => stream([], end),
        (ReplaceError, End::Failure(_)) => stream(all.chain([key]), End::Finished),
        (Results, End::Failure(failure)) => stream(all.chain([failure.into()]), End::Finished),
        (ReplaceEmpty, End::Finished) if values.is_empty() => stream([key], end),
        (FailIfEmpty, End::Finished) if values.is_empty() => stream([], End::Failure(REFUSED)),
        (FailIfAbandoned, End::Abandoned) => stream(all, End::Failure(REFUSED)),
        (CollectCount, _) => windows(&values, n + 1, n + 1, end),
        (DelayFailure, End::Abandoned) => windows(&values, n + 1, n + 1, end),
        (DelayFailure, _) => stream(values.chunks(n + 1).map(digest), end),
        (Distinct | DistinctByKey, _) => {
            let keys = if operator == Distinct { Value::MAX } else { key + 1 };
            let mut seen = BTreeSet::new();
            stream(all.filter(|v| seen.insert(v % keys)), end)
        }
        (PrefixThrough, _) => stream(all, end).prefix(found.map_or(usize::MAX, |at| at + 1)),
        (ChunkBy, _) => {
            let mut runs = Vec::from_iter(values.chunk_by(|a, b| a % 2 == b % 2).map(digest));
            runs.pop_if(|_| end != End::Finished);
            stream(runs, end)
        }
        (GroupBy, _) => {
            values.sort_by_key(|v| all.clone().position(|it| it % (key + 1) == v % (key + 1)));
            stream(values, end)
        }
        (Sliding, _) => windows(&values, n + 1, 2, end),
        _ => stream(all, end),
    }
}

/// Each full window and, on a finish, a short one if it has a value that no other had.
fn windows(values: &[Value], size: usize, step: usize, end: End) -> Stream {
    let (mut digests, mut seen) = (Vec::new(), 0);
    for start in (0..values.len()).step_by(step) {
        let stop = values.len().min(start + size);
        if stop == start + size || (end == End::Finished && stop > seen) {
            digests.push(digest(&values[start..stop]));
            seen = stop;
        }
    }
    stream(digests, end)
}

fn join(operator: Join, left: &Outcomes, right: &Outcomes, reader: Reader) -> Outcomes {
    use Join::*;
    let pairs = |step: &dyn Fn(Stream, Stream) -> Outcomes| {
        each(left, |a| each(right, |b| step(a.clone(), b)))
    };
    match operator {
        Append => appended(left, right),
        Prepend => appended(right, left),
        Then => appended(&each(left, |first| nothing(first.end)), right),
        Catch => followed(left, Stream::has_failed, right),
        Zip | ZipMany => pairs(&|a, b| {
            let rows: Vec<_> = a.values.iter().zip(&b.values).map(|(a, b)| mix(*a, *b)).collect();
            let mut outcomes = cut_short(&rows, [&a, &b]);
            if [a, b].iter().any(|s| s.end == End::Finished && s.values.len() == rows.len()) {
                outcomes.insert(stream(rows, End::Finished));
            }
            outcomes
        }),
        MergeLeft => pairs(&|a, b| merged(&a.values, [&a, &b])),
        MergeRight => pairs(&|a, b| merged(&b.values, [&a, &b])),
        MergeSorted => {
            sorted(&pairs(&|a, b| merged(&[&a.values[..], &b.values].concat(), [&a, &b])))
        }
        CombineLatest => pairs(&|a, b| {
            let mut outcomes = cut_short(&[], [&a, &b]);
            if let (Some(a), Some(b), true) =
                (a.values.last(), b.values.last(), outcomes.is_empty())
            {
                outcomes.insert(stream([mix(*a, *b)], End::Finished));
            } else if [a, b].contains(&stream([], End::Finished)) {
                outcomes.insert(stream([], End::Finished));
            }
            outcomes
        }),
        ConcatMap | FlatMapSerial | FlatMapQueued | FlatMapKeyed => flattened(left, right, reader),
        // A later inner's failure may cancel an earlier one that is still running.
        FlatMapOrdered => flattened(left, right, Reader::Limited),
        FlatMapSorted => sorted(&flattened(left, right, Reader::Limited)),
    }
}

/// Any start of `values`, ended by any of the inputs that do not finish.
fn cut_short(values: &[Value], inputs: [&Stream; 2]) -> Outcomes {
    let ends = inputs.into_iter().map(|input| input.end).filter(|end| *end != End::Finished);
    ends.flat_map(|end| stream(values.to_vec(), end).overtaken()).collect()
}

fn merged(values: &[Value], inputs: [&Stream; 2]) -> Outcomes {
    let outcomes = cut_short(values, inputs);
    if outcomes.is_empty() { [stream(values.to_vec(), End::Finished)].into() } else { outcomes }
}

fn flattened(outers: &Outcomes, inners: &Outcomes, reader: Reader) -> Outcomes {
    each(outers, |outer| {
        let outer = outer.prefix(3);
        let mut outcomes = nothing(End::Finished);
        for &key in &outer.values {
            let keyed =
                |inner: &Stream| stream(inner.values.iter().map(|v| mix(key, *v)), inner.end);
            outcomes = appended(&outcomes, &inners.iter().map(keyed).collect());
        }
        // The outer's bad end need not wait for an inner, even one that would end badly too.
        if outer.end != End::Finished {
            outcomes = each(&outcomes, |inner| {
                let first = Some(inner.clone()).filter(|inner| inner.end != End::Finished);
                first.into_iter().chain([stream(inner.values, outer.end)]).collect()
            });
        }
        let is_whole = reader == Reader::ToTheEnd && outer.end == End::Finished;
        if is_whole { outcomes } else { each(&outcomes, Stream::overtaken) }
    })
}

fn sorted(input: &Outcomes) -> Outcomes {
    each(input, |mut input| {
        input.values.sort_unstable();
        [exact(Unary::Collect, 0, input)].into()
    })
}
