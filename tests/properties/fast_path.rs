//! Reading synchronous publishers in place gives the history that subscribing to them does.
//!
//! Each shape is built twice from one type. An [`Either`] chooses between a statically typed
//! input, which can be read in place, and the same input made opaque, which cannot.

use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::{Record, combine_latest_many, concat, merge_many, paginate, zip_many};
use penstock::{Either, Pacing};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::model::{End, Failure, Stream, Value, digest, mix, refuse};
use crate::script::{Script, any_script};
use crate::{config, strategy};

/// A source under every operator that can be read through. Most keys leave their operator idle.
#[derive(Clone, Debug)]
struct Input {
    stream: Stream,
    keys: [Option<Value>; 6],
    is_in_place: bool,
}

impl Input {
    fn publisher(&self) -> impl Publisher<Output = Value, Failure = Failure> + Clone + use<> {
        if self.is_in_place {
            Either::Left(self.chain())
        } else {
            Either::Right(opaque(self.chain()))
        }
    }

    fn chain(&self) -> impl Publisher<Output = Value, Failure = Failure> + Clone + use<> {
        let [unwanted, replaced, first, refused, last, count] = self.keys;
        let completion = match self.stream.end {
            End::Failure(failure) => Completion::Failure(failure),
            _ => Completion::Finished,
        };
        Record::new(self.stream.values.clone(), completion)
            .filter(move |v| Some(*v) != unwanted)
            .map(move |v| Some(v).filter(|v| Some(*v) != replaced))
            .replace_none(0)
            .drop_while(move |v| first.is_some_and(|first| *v < first))
            .try_map(move |v| refused.map_or(Ok(v), |key| refuse(v, key)))
            .prefix_while(move |v| Some(*v) != last)
            .scan(0, |sum, v| mix(*sum, v))
            .map_error(|failure| failure ^ 1)
            .prefix(count.map_or(usize::MAX, |count| count as usize))
    }

    fn erased(&self) -> Self {
        Self { is_in_place: false, ..self.clone() }
    }
}

/// Hides all that the library could know of a publisher but its pacing.
#[derive(Clone)]
pub struct Opaque<P>(pub P);

impl<P: Publisher> Publisher for Opaque<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    const PACING: Pacing = P::PACING;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        self.0.subscribe(subscriber);
    }

    fn pacing(&self) -> Pacing {
        self.0.pacing()
    }
}

fn opaque(
    publisher: impl Publisher<Output = Value, Failure = Failure> + Clone,
) -> AnyPublisher<Value, Failure> {
    Opaque(publisher.erase()).erase()
}

fn input() -> impl Strategy<Value = Input> {
    let keys = proptest::array::uniform6(proptest::option::weighted(0.2, 0..6_u32));
    (strategy::stream(strategy::completion()), keys, proptest::bool::weighted(0.9))
        .prop_map(|(stream, keys, is_in_place)| Input { stream, keys, is_in_place })
}

type Shape = fn([Input; 3]) -> AnyPublisher<Value, Failure>;

/// The histories must agree after every step, so an end may not come sooner on either path.
fn compare(shape: Shape, inputs: [Input; 3], script: &Script) -> TestCaseResult {
    let general = script.subscribe_to(shape(inputs.each_ref().map(Input::erased)));
    let fast = script.subscribe_to(shape(inputs));
    for step in script.steps() {
        prop_assert_eq!(fast.history(), general.history(), "before {:?}", step);
        step.take(&fast);
        step.take(&general);
    }
    prop_assert_eq!(fast.history(), general.history());
    prop_assert!(fast.is_released() && general.is_released());
    Ok(())
}

macro_rules! shapes {
    ($($name:ident: |$inputs:pat_param| $shape:expr;)+) => {
        proptest! {
            #![proptest_config(config(1_000))]
            $(
                #[test]
                fn $name(inputs in proptest::array::uniform3(input()), script in any_script()) {
                    let shape = |inputs: [Input; 3]| {
                        let $inputs = inputs.map(|input| input.publisher());
                        $shape.erase()
                    };
                    compare(shape, inputs, &script)?;
                }
            )+
        }
    };
}

/// What a reader that wants everything gets, of a shape that it reads in place or subscribes to.
fn read_to_end(
    shape: impl Publisher<Output = Value, Failure = Failure>,
) -> Vec<Result<Value, Failure>> {
    shape.results().all_values().wait().unwrap()
}

/// Each shape is nested in the others' cores, so it is only read in place if that is closed.
macro_rules! nested_shapes {
    ($($name:ident: |$inputs:pat_param| $shape:expr;)+) => {
        proptest! {
            #![proptest_config(config(1_000))]
            $(
                #[test]
                fn $name(inputs in proptest::array::uniform3(input())) {
                    let general = {
                        let $inputs = inputs.each_ref().map(|input| opaque(input.chain()));
                        read_to_end($shape)
                    };
                    let $inputs = inputs.each_ref().map(Input::chain);
                    prop_assert_eq!(read_to_end($shape), general);
                }
            )+
        }
    };
}

/// Takes each inner from one of two inputs, so that the paths can alternate.
fn inner<P>(even: P, odd: P) -> impl FnMut(Value) -> P + Clone
where
    P: Clone,
{
    move |outer| if outer % 2 == 0 { even.clone() } else { odd.clone() }
}

shapes! {
    reduce: |[a, _, _]| a.reduce(0, mix);
    first_where: |[a, _, _]| a.first_where(|v| *v > 5);
    zip: |[a, b, _]| a.zip(b).map(|(a, b)| mix(a, b));
    zip_of_many: |inputs| zip_many(inputs).map(|row| digest(&row));
    merge_of_many: |inputs| merge_many(inputs);
    combine_latest_of_many: |inputs| combine_latest_many(inputs).map(|row| digest(&row));
    flat_map: |[a, b, c]| a.flat_map(inner(b, c));
    flat_map_serial: |[a, b, c]| a.flat_map_max(Demand::max(1), inner(b, c));
    flat_map_of_two: |[a, b, c]| a.flat_map_max(Demand::max(2), inner(b, c));
    concat_map: |[a, b, c]| a.concat_map(inner(b, c));
    flat_map_ordered: |[a, b, c]| a.flat_map_ordered(Demand::max(2), inner(b, c));
    switch_map: |[a, b, c]| a.switch_map(inner(b, c));
    exhaust_map: |[a, b, c]| a.exhaust_map(inner(b, c));
    append: |[a, b, _]| a.append(b);
    catch: |[a, b, _]| a.catch(|_| b);
    windows: |[a, _, _]| a.sliding(3, 2).map(|window| digest(&window));
    flat_map_queued: |[a, b, c]| a.buffer(9, Prefetch::Unlimited, WhenFull::DropNewest)
        .flat_map_queued(Demand::max(2), inner(b, c));
    inners_with_sequels: |[a, b, c]| a.flat_map(move |v| {
        let second = inner(c.clone(), b.clone())(v);
        b.clone().catch(|_| second).map(move |w| mix(v, w))
    });
    ordered_sequels: |[a, b, c]| a.concat_map(move |_| {
        let second = c.clone();
        b.clone().catch(|_| second)
    });
    flat_map_keyed: |[a, b, c]| a.flat_map_keyed(Demand::max(2), |v| v % 3, inner(b, c));
}

nested_shapes! {
    nested_relays: |[a, b, c]| a.catch(|_| b).append(c.retry(1).replace_empty(9)).prefix(12);
    nested_sequels: |[a, b, c]| concat([a.clone(), b]).fail_if_empty(|| 3).then(c.repeat(2)).append(a);
    nested_reducers: |[a, b, c]| a.flat_map(move |v| inner(b.clone(), c.clone())(v).reduce(v, mix));
    nested_windows: |[a, b, _]| a.append(b).collect_count(3).map(|batch| digest(&batch));
    nested_flattening: |[a, b, c]| a.concat_map(inner(b.clone(), c.clone())).switch_map(inner(c, b));
    nested_erasure: |[a, b, c]| a.boxed().zip(b.erase()).map(|(a, b)| mix(a, b)).append(c.boxed());
    nested_chunks: |[a, b, _]| a.append(b).chunk_by(|v| v % 2).map(|chunk| digest(&chunk))
        .buffer(2, Prefetch::KeepFull, WhenFull::DropOldest);
    nested_pages: |[a, b, _]| paginate(0, move |n| inner(a.clone(), b.clone())(n).map(move |v| (v, (n < 3).then_some(n + 1))));
    nested_merge: |[a, b, c]| a.merge(b).append(c).materialize().dematerialize();
    nested_zip: |[a, b, c]| a.append(b).zip(c.collect_count(2)).map(|(a, b)| mix(a, digest(&b)));
    nested_combine_latest: |[a, b, c]| a.combine_latest3(b, c).map(|(a, b, c)| mix(a, mix(b, c)));
}
