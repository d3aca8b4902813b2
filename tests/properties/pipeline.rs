//! A pipeline as plain data, and the publisher that it describes.

use std::future::ready;
use std::iter;
use std::time::Duration;

use penstock::operators::{FailureDelayed, Limiter, Prefetch, RetryPolicy, WhenFull};
use penstock::prelude::*;
use penstock::publishers::{
    Deferred, Empty, Future, Just, Overflow, Record, channel, concat, create, paginate, race_many,
    zip_many,
};
use penstock::subjects::ReplaySubject;
use penstock::testing::TestScheduler;

use crate::inspector::Inspection;
use crate::model::{End, Failure, MARK, REFUSED, Stream, Value, digest, mix, refuse};

const HOUR: Duration = Duration::from_secs(3600);

pub type Flow = AnyPublisher<Value, Failure>;

#[derive(Clone, Debug)]
pub struct Pipeline {
    pub source: Source,
    pub stream: Stream,
    pub stages: Vec<Stage>,
}

#[derive(Clone, Debug)]
pub enum Stage {
    /// The number is the operator's count, or the value that its closure looks for.
    Unary(Unary, usize),
    Join(Join, Pipeline),
}

macro_rules! choices {
    ($name:ident: $($variant:ident)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum $name { $($variant,)+ }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)+];
        }
    };
}

choices! { Source: Record UnsizedIterator Concat Paginate Create Channel ReplaySubject TryIterator }

choices! {
    Unary: Map TryMap MapError Scan Enumerate Pairwise Filter CompactMap RemoveDuplicates Prefix
    PrefixWhile DropFirst DropWhile OutputIn Reduce Collect Count First Last Min Max Contains
    AllSatisfy IgnoreOutput ReplaceError ReplaceEmpty FailIfEmpty FailIfAbandoned Retry RetryWith
    RetryWhen Repeat Materialize Results CollectCount Sliding Buffer LimitRate ReceiveOn SubscribeOn
    Delay Timeout HandleEvents Finally ShareReplay SharePaced Partition MapAsync FlatMapOfJust
    Expand ReceiveOnCapacity DelayCapacity DelayFailure Distinct DistinctByKey PrefixThrough ChunkBy
    Conflate ConflateByKey CollectReady CollectUntilOutput Pace Deadline ParMap RaceMany GroupBy
    RetryNamed
}

choices! {
    Join: Append Prepend Then Catch Zip ZipMany MergeLeft MergeRight MergeSorted CombineLatest
    ConcatMap FlatMapSerial FlatMapOrdered FlatMapSorted FlatMapQueued FlatMapKeyed
}

#[derive(Clone)]
pub struct Rig {
    pub clock: TestScheduler,
    pub inspection: Inspection,
    /// An inspector is a wrapper that passes no hint on.
    is_inspected: bool,
    /// The unit of the delays.
    pub tick: Duration,
}

impl Rig {
    pub fn inspected() -> Self {
        Self { is_inspected: true, ..Self::bare() }
    }

    pub fn bare() -> Self {
        let (clock, inspection) = Default::default();
        Self { clock, inspection, is_inspected: false, tick: Duration::from_millis(1) }
    }

    /// With an inspector after the source and after each stage.
    pub fn build(&self, pipeline: &Pipeline) -> Flow {
        let Pipeline { source: kind, stream, stages } = pipeline;
        let first = self.after(format!("{kind:?}"), source(*kind, stream.clone()));
        stages.iter().fold(first, |flow, stage| match stage {
            Stage::Unary(operator, n) => {
                let flow = unary(*operator, *n, flow, self);
                self.after(format!("{operator:?}"), flow)
            }
            Stage::Join(operator, other) => {
                let flow = join(*operator, flow, self.build(other));
                self.after(format!("{operator:?}"), flow)
            }
        })
    }

    fn after(&self, stage: String, flow: Flow) -> Flow {
        if self.is_inspected { self.inspection.after(stage, flow) } else { flow }
    }
}

fn just(value: Value) -> impl Publisher<Output = Value, Failure = Failure> + Clone {
    Just::new(value).set_failure_type()
}

pub fn source(kind: Source, Stream { values, end }: Stream) -> Flow {
    let completion = match end {
        End::Finished => Completion::Finished,
        End::Failure(failure) => Completion::Failure(failure),
        End::Abandoned => {
            let values = source(kind, Stream { values, end: End::Finished });
            return values.append(Future::lazy(drop)).erase();
        }
    };
    let tail = Record::new(Vec::new(), completion);
    match kind {
        Source::Record => Record::new(values, completion).erase(),
        Source::UnsizedIterator => {
            let mut values = values.into_iter();
            iter::from_fn(move || values.next()).publisher().set_failure_type().append(tail).erase()
        }
        Source::TryIterator => {
            let failure =
                if let Completion::Failure(failure) = completion { Some(failure) } else { None };
            values.into_iter().map(Ok).chain(failure.map(Err)).try_publisher().erase()
        }
        Source::Concat => concat(values.into_iter().map(just)).append(tail).erase(),
        Source::Paginate => paginate(0, move |at: usize| match values.get(at) {
            Some(&value) => Record::new(vec![(value, Some(at + 1))], Completion::Finished),
            None => Record::new(Vec::new(), completion),
        })
        .erase(),
        Source::Create => create(Overflow::Unbounded, move |emitter| {
            values.into_iter().for_each(|value| emitter.send(value));
            emitter.send_completion(completion);
            || {}
        })
        .erase(),
        Source::Channel => Deferred::new(move || {
            let (sender, channel) = channel(values.len() + 1);
            values.into_iter().for_each(|value| sender.send(value).unwrap());
            sender.send_completion(completion);
            channel
        })
        .erase(),
        Source::ReplaySubject => {
            let subject = ReplaySubject::new(values.len());
            values.into_iter().for_each(|value| subject.send(value));
            subject.send_completion(completion);
            subject.erase()
        }
    }
}

pub fn unary(operator: Unary, n: usize, flow: Flow, rig: &Rig) -> Flow {
    let (clock, tick) = (rig.clock.clone(), rig.tick);
    let key = n as Value;
    let at_least_one = Demand::max(n + 1);
    match operator {
        Unary::Map => flow.map(move |v| mix(v, key)).erase(),
        Unary::TryMap => flow.try_map(move |v| refuse(v, key)).erase(),
        Unary::MapError => flow.map_error(|failure| failure ^ 1).erase(),
        Unary::Scan => flow.scan(key, |sum, v| mix(*sum, v)).erase(),
        Unary::Enumerate => flow.enumerate().map(|(index, v)| mix(index as Value, v)).erase(),
        Unary::Pairwise => flow.pairwise().map(|(a, b)| mix(a, b)).erase(),
        Unary::Filter => flow.filter(move |v| v % 5 != key).erase(),
        Unary::CompactMap => flow.compact_map(move |v| v.checked_sub(key)).erase(),
        Unary::RemoveDuplicates => flow.remove_duplicates().erase(),
        Unary::Prefix => flow.prefix(n).erase(),
        Unary::PrefixWhile => flow.prefix_while(move |v| *v != key).erase(),
        Unary::DropFirst => flow.drop_first(n).erase(),
        Unary::DropWhile => flow.drop_while(move |v| *v != key).erase(),
        Unary::OutputIn => flow.output_in(n..n + 3).erase(),
        Unary::Reduce => flow.reduce(key, mix).erase(),
        Unary::Collect => spread(flow.collect().erase()),
        Unary::Count => flow.count().map(|count| count as Value).erase(),
        Unary::First => flow.first().erase(),
        Unary::Last => flow.last().erase(),
        Unary::Min => flow.min().erase(),
        Unary::Max => flow.max().erase(),
        Unary::Contains => flow.contains(key).map(Value::from).erase(),
        Unary::AllSatisfy => flow.all_satisfy(move |v| *v != key).map(Value::from).erase(),
        Unary::IgnoreOutput => flow.ignore_output().map(|never| match never {}).erase(),
        Unary::ReplaceError => flow.replace_error(key).set_failure_type().erase(),
        Unary::ReplaceEmpty => flow.replace_empty(key).erase(),
        Unary::FailIfEmpty => flow.fail_if_empty(|| REFUSED).erase(),
        Unary::FailIfAbandoned => flow.fail_if_abandoned(|| REFUSED).erase(),
        Unary::Retry => flow.retry(n % 3).erase(),
        Unary::RetryWith => flow.retry_with(RetryPolicy::new(n % 3).delay(tick), clock).erase(),
        Unary::RetryWhen => {
            flow.retry_when(move |_, count| just(0).prefix((count <= n % 3).into())).erase()
        }
        Unary::Repeat => flow.repeat(n % 3).erase(),
        Unary::Materialize => flow.materialize().dematerialize().erase(),
        Unary::Results => flow
            .results()
            .map(|result| result.unwrap_or_else(Value::from))
            .set_failure_type()
            .erase(),
        Unary::CollectCount => flow.collect_count(n + 1).map(|batch| digest(&batch)).erase(),
        Unary::Sliding => flow.sliding(n + 1, 2).map(|window| digest(&window)).erase(),
        Unary::Buffer => {
            flow.buffer(n + 1, Prefetch::KeepFull, WhenFull::Fail(|| Failure::MAX)).erase()
        }
        Unary::LimitRate => flow.limit_rate(n + 1).erase(),
        Unary::ReceiveOn => flow.receive_on(clock).erase(),
        Unary::SubscribeOn => flow.subscribe_on(clock).erase(),
        Unary::Delay => flow.delay(tick * key, clock).erase(),
        Unary::Timeout => flow.timeout_with(HOUR, clock, || Failure::MAX).erase(),
        Unary::HandleEvents => flow.handle_events(|hooks| hooks.on_request(drop)).erase(),
        Unary::Finally => flow.finally(|| {}).erase(),
        // Made afresh for each subscription, so that a retry does not join an earlier run.
        Unary::ShareReplay => Deferred::new(move || flow.share_replay(n)).erase(),
        Unary::SharePaced => Deferred::new(move || flow.share_paced(n + 1)).erase(),
        Unary::Partition => Deferred::new(move || flow.partition(move |v| v % 5 != key).0).erase(),
        Unary::MapAsync => flow.map_async(at_least_one, ready).poll_on(clock).erase(),
        Unary::FlatMapOfJust => flow.flat_map_max(Demand::max(1), just).erase(),
        Unary::Expand => flow.expand(at_least_one, |_| Empty::new()).erase(),
        Unary::ReceiveOnCapacity => flow.receive_on(clock).capacity(n + 1).erase(),
        Unary::DelayCapacity => flow.delay(tick * key, clock).capacity(n + 1).erase(),
        Unary::DelayFailure => {
            flow.delay_failure(move |it| it.collect_count(n + 1)).map(|it| digest(&it)).erase()
        }
        Unary::Distinct => flow.distinct().erase(),
        Unary::DistinctByKey => flow.distinct_by_key(move |v| v % (key + 1)).erase(),
        Unary::PrefixThrough => flow.prefix_through(move |v| *v == key).erase(),
        Unary::ChunkBy => flow.chunk_by(|v| v % 2).map(|run| digest(&run)).erase(),
        // What is thinned out depends on the demand, but the last value is always kept.
        Unary::Conflate => {
            flow.conflate().limit_rate(1).receive_on(clock).capacity(1).last().erase()
        }
        Unary::ConflateByKey => flow.enumerate().conflate_by_key(|it| it.0).map(|it| it.1).erase(),
        Unary::CollectReady => spread(flow.collect_ready(at_least_one).erase()),
        Unary::CollectUntilOutput => {
            spread(flow.collect_until_output(Empty::<(), _>::never()).erase())
        }
        // With no tick nothing may be delayed, and so nothing is limited.
        Unary::Pace if tick.is_zero() => flow.pace(Limiter::new(usize::MAX, HOUR, clock)).erase(),
        Unary::Pace => flow.pace(Limiter::new(n + 1, tick, clock)).erase(),
        // On a clock of its own, since running the rig's until it is idle would pass any deadline.
        Unary::Deadline => flow.deadline_with(HOUR, TestScheduler::new(), || Failure::MAX).erase(),
        Unary::ParMap => flow.par_map(at_least_one, clock, move |v| mix(v, key)).erase(),
        Unary::RaceMany => {
            race_many([Empty::never().erase(), flow, Empty::never().erase()]).erase()
        }
        Unary::GroupBy => {
            let groups = move |it: FailureDelayed<Flow>| it.group_by(move |v| v % (key + 1));
            flow.delay_failure(move |it| groups(it).concat_map(|(_, group)| group)).erase()
        }
        Unary::RetryNamed => {
            let policy = RetryPolicy::new(n % 3).reset_after(Duration::MAX);
            flow.retry_with(policy.delay_from(move |_| Some(tick)), clock).erase()
        }
    }
}

pub fn join(operator: Join, flow: Flow, other: Flow) -> Flow {
    let marked = other.clone().map(|v| v + MARK);
    let template = other.clone();
    let inner = move |outer| template.clone().map(move |v| mix(outer, v));
    // The outer is short, or nested joins would multiply the values beyond use.
    let outer = flow.clone().prefix(3);
    match operator {
        Join::Append => flow.append(other).erase(),
        Join::Prepend => flow.prepend(other).erase(),
        Join::Then => flow.then(other).erase(),
        Join::Catch => flow.catch(move |_| other).erase(),
        Join::Zip => flow.zip(other).map(|(a, b)| mix(a, b)).erase(),
        Join::ZipMany => zip_many([flow, other]).map(|row| mix(row[0], row[1])).erase(),
        // The order within each input is fixed, though not how the two interleave.
        Join::MergeLeft => flow.merge(marked).filter(|v| *v < MARK).erase(),
        Join::MergeRight => flow.merge(marked).compact_map(|v| v.checked_sub(MARK)).erase(),
        Join::MergeSorted => sorted(flow.merge(other).erase()),
        Join::CombineLatest => {
            flow.combine_latest(other).limit_rate(2).last().map(|(a, b)| mix(a, b)).erase()
        }
        Join::ConcatMap => outer.concat_map(inner).erase(),
        Join::FlatMapSerial => outer.flat_map_max(Demand::max(1), inner).erase(),
        Join::FlatMapOrdered => outer.flat_map_ordered(Demand::max(2), inner).erase(),
        Join::FlatMapSorted => sorted(outer.flat_map(inner).erase()),
        Join::FlatMapQueued => outer.flat_map_queued(Demand::max(1), inner).erase(),
        Join::FlatMapKeyed => outer.flat_map_keyed(Demand::max(2), |_| (), inner).erase(),
    }
}

/// Asks for a little at a time, as `collect` alone would not.
fn sorted(flow: Flow) -> Flow {
    let sort = |mut values: Vec<Value>| {
        values.sort_unstable();
        values
    };
    spread(flow.limit_rate(2).collect().map(sort).erase())
}

fn spread(lists: AnyPublisher<Vec<Value>, Failure>) -> Flow {
    lists.concat_map(|values| Record::new(values, Completion::Finished)).erase()
}
