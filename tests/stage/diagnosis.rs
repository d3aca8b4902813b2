//! What a diagnosis shows of the work that a machine does in place.

use penstock::Pacing::Waits;
use penstock::diagnosis::State;
use penstock::prelude::*;

use crate::{ALL, Reader, failing, flow, source};

#[test]
fn an_open_batch_is_shown_after_each_value_under_unlimited_demand() {
    let (source, input) = source(Waits);
    let (batches, diagnosis) = input.collect_count(5).map(|batch| batch[0]).diagnose();
    let _reader = Reader::attach(batches.boxed(), ALL);
    for count in 1..5 {
        source.send(0);
        assert_eq!(diagnosis.snapshot().nodes().map(|node| node.held()).sum::<usize>(), count);
    }
}

#[test]
fn an_inner_that_is_read_in_place_shows_how_it_stopped() {
    let cases = [
        (flow(1..3), "Sequence", State::Finished),
        (failing(), "Fail", State::Failed),
        (flow(0..3), "Sequence", State::Cancelled),
    ];
    for (inner, name, state) in cases {
        let ((source, outer), mut inner) = (source(Waits), Some(inner));
        let (pipeline, diagnosis) = outer.switch_map(move |_| inner.take().unwrap()).diagnose();
        let _reader = Reader::new(ALL)
            .on_value(|reader, value| _ = (value == 0).then(|| reader.cancel()))
            .subscribe_to(pipeline.boxed());
        source.send(0);
        let snapshot = diagnosis.snapshot();
        let inners = snapshot.nodes().filter(|node| node.name() == name);
        assert_eq!(inners.map(|node| node.state()).collect::<Vec<_>>(), [state]);
    }
}
