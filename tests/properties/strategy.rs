//! Random descriptions of pipelines.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::model::{End, Stream};
use crate::pipeline::{Join, Pipeline, Source, Stage, Unary};

pub fn stream(ends: impl Strategy<Value = End>) -> impl Strategy<Value = Stream> {
    (vec(0..6_u32, 0..8), ends).prop_map(|(values, end)| Stream { values, end })
}

pub fn completion() -> impl Strategy<Value = End> {
    prop_oneof![3 => Just(End::Finished), 1 => (0..3_u8).prop_map(End::Failure)]
}

fn unary() -> impl Strategy<Value = Stage> {
    (select(Unary::ALL), 0..5_usize).prop_map(|(operator, n)| Stage::Unary(operator, n))
}

fn chain(stages: impl Strategy<Value = Vec<Stage>>) -> impl Strategy<Value = Pipeline> {
    let ends = prop_oneof![12 => completion(), 1 => Just(End::Abandoned)];
    (select(Source::ALL), stream(ends), stages).prop_map(|(source, stream, stages)| Pipeline {
        source,
        stream,
        stages,
    })
}

/// Up to six stages, of which some take a shorter pipeline as their other input.
pub fn pipeline() -> impl Strategy<Value = Pipeline> {
    let join = (select(Join::ALL), chain(vec(unary(), 0..3)))
        .prop_map(|(operator, other)| Stage::Join(operator, other));
    chain(vec(prop_oneof![3 => unary(), 1 => join], 0..7))
}
