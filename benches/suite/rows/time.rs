//! A deadline, on the real clock, that every value moves and none misses.

use std::time::Duration;

use penstock::schedulers::ThreadPool;
use tokio::runtime::{self, Runtime};

use super::{range, timed};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

const LIMIT: Duration = Duration::from_secs(60);

pub fn rows() -> Vec<Row> {
    vec![Row {
        id: "timeout",
        title: "range, `timeout`",
        size: 100_000,
        target: Some(1.0),
        order: Order::Same,
        ours: side!("penstock", ours),
        peers: vec![side!("tokio-stream", tokio_stream), side!("rx-rust", rx_rust)],
    }]
}

fn ours<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let pool = ThreadPool::global();
    timed(|| range(size).publisher().timeout(LIMIT, pool).sink_with_completion(C::take, drop))
}

fn runtime() -> Runtime {
    runtime::Builder::new_current_thread().enable_time().build().unwrap()
}

fn tokio_stream<C: Consumer>(size: u64) -> Duration {
    use tokio_stream::StreamExt;
    let runtime = runtime();
    timed(|| {
        runtime.block_on(async {
            let mut values = std::pin::pin!(futures::stream::iter(range(size)).timeout(LIMIT));
            while let Some(value) = values.next().await {
                C::take(value.unwrap());
            }
        });
    })
}

fn rx_rust<C: Consumer>(size: u64) -> Duration {
    use rx_rust::scheduler::runtime::tokio::TokioLocalScheduler;
    use rx_rust::{observable::ObservableExt, operators::creating::from_iter::FromIter};
    tokio::task::LocalSet::new().block_on(&runtime(), async {
        timed(|| {
            FromIter::new(range(size))
                .timeout(LIMIT, TokioLocalScheduler::ambient())
                .subscribe_with_callback(C::take, drop)
        })
    })
}
