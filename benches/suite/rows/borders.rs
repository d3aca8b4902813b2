//! Values that enter or leave a pipeline on another thread or task.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use futures::{StreamExt, stream};
use penstock::publishers::{Just, channel};
use penstock::schedulers::{SerialQueue, ThreadPool};
use tokio::runtime::Builder;

use super::{range, timed, work};
use crate::consumer::Consumer;
use crate::row::{Order, Row, side};

pub fn rows() -> Vec<Row> {
    vec![
        Row {
            id: "channel_hop",
            title: "a thread sends to `channel(1024)`, then `receive_on` a queue",
            size: 300_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", channel_hop),
            peers: vec![side!("crossbeam", channel_crossbeam)],
        },
        Row {
            id: "channel_tasks",
            title: "a task calls `send_async`, another reads `values(256)`",
            size: 200_000,
            target: Some(1.0),
            order: Order::Same,
            ours: side!("penstock", tasks),
            peers: vec![side!("tokio", tasks_tokio)],
        },
        Row {
            id: "map_async",
            title: "`map_async(16)` of a future that yields once, on tokio",
            size: 20_000,
            target: Some(1.5),
            order: Order::Same,
            ours: side!("penstock", map_async),
            peers: vec![side!("futures", map_async_futures)],
        },
        Row {
            id: "ordered_pool",
            title: "`flat_map_ordered(16)` of `Just.subscribe_on(pool).map(work)`",
            size: 20_000,
            target: Some(1.5),
            order: Order::Same,
            ours: side!("penstock", ordered),
            peers: vec![side!("one thread", one_thread)],
        },
        Row {
            id: "par_map_cheap",
            title: "`par_map` of 300 ns of work, on two threads",
            size: 100_000,
            target: Some(1.25),
            order: Order::Same,
            ours: side!("penstock", parallel, 1),
            peers: vec![side!("rayon", parallel_rayon, 1)],
        },
        Row {
            id: "par_map_dear",
            title: "`par_map` of 30 µs of work, on two threads",
            size: 1_000,
            target: Some(1.05),
            order: Order::Same,
            ours: side!("penstock", parallel, 100),
            peers: vec![side!("rayon", parallel_rayon, 100)],
        },
    ]
}

fn channel_hop<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    timed(|| {
        let ((sender, numbers), (done, finished)) = (channel::<_, Never>(1024), mpsc::channel());
        let _handle = numbers
            .receive_on(SerialQueue::new("consumer"))
            .sink_with_completion(C::take, move |_| done.send(()).unwrap());
        thread::spawn(move || range(size).for_each(|n| sender.send(n).unwrap()));
        finished.recv().unwrap();
    })
}

fn channel_crossbeam<C: Consumer>(size: u64) -> Duration {
    timed(|| {
        let (sender, receiver) = crossbeam::channel::bounded(1024);
        thread::scope(|scope| {
            scope.spawn(move || range(size).for_each(|n| sender.send(n).unwrap()));
            scope.spawn(move || receiver.iter().for_each(C::take));
        });
    })
}

/// Runs `task` as a task of its own, on two workers.
fn on_tokio(task: impl Future<Output = ()> + Send + 'static) -> Duration {
    let runtime = Builder::new_multi_thread().worker_threads(2).build().unwrap();
    timed(|| runtime.block_on(runtime.spawn(task)).unwrap())
}

fn tasks<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    on_tokio(async move {
        let (sender, numbers) = channel::<_, Never>(256);
        let mut values = numbers.values(Demand::max(256));
        tokio::spawn(async move {
            for n in range(size) {
                sender.send_async(n).await.unwrap();
            }
        });
        while let Some(Ok(n)) = values.next().await {
            C::take(n);
        }
    })
}

fn tasks_tokio<C: Consumer>(size: u64) -> Duration {
    on_tokio(async move {
        let (sender, mut receiver) = tokio::sync::mpsc::channel(256);
        tokio::spawn(async move {
            for n in range(size) {
                sender.send(n).await.unwrap();
            }
        });
        while let Some(n) = receiver.recv().await {
            C::take(n);
        }
    })
}

async fn yield_once(n: u64) -> u64 {
    tokio::task::yield_now().await;
    n
}

fn map_async<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    on_tokio(async move {
        let results = range(size).publisher().map_async(Demand::max(16), yield_once);
        results.map(C::take).last_value().await.unwrap();
    })
}

fn map_async_futures<C: Consumer>(size: u64) -> Duration {
    on_tokio(stream::iter(range(size)).map(yield_once).buffered(16).map(C::take).collect())
}

fn ordered<C: Consumer>(size: u64) -> Duration {
    use penstock::prelude::*;
    let pool = ThreadPool::new(2);
    let inner = move |n| Just::new(n).subscribe_on(pool.clone()).map(|n| work(n, 1));
    timed(|| {
        let results = range(size).publisher().flat_map_ordered(Demand::max(16), inner);
        results.map(C::take).last_value().wait()
    })
}

fn one_thread<C: Consumer>(size: u64) -> Duration {
    timed(|| range(size).map(|n| work(n, 1)).for_each(C::take))
}

fn parallel<C: Consumer>(size: u64, units: u64) -> Duration {
    use penstock::prelude::*;
    let pool = ThreadPool::new(2);
    timed(|| {
        let results =
            range(size).publisher().par_map(Demand::max(2), pool, move |n| work(n, units));
        results.map(C::take).last_value().wait()
    })
}

fn parallel_rayon<C: Consumer>(size: u64, units: u64) -> Duration {
    use rayon::prelude::*;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    timed(|| {
        let results: Vec<_> =
            pool.install(|| range(size).into_par_iter().map(|n| work(n, units)).collect());
        results.into_iter().for_each(C::take);
    })
}
