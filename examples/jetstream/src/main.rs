//! A worker that takes jobs from a NATS JetStream pull consumer.
//!
//! `penstock-jetstream URL [HANG_AFTER]` works for the consumer `workers` of the stream `jobs`. Run
//! as many as you like: the broker shares the jobs out, and gives a dead worker's to another. A job
//! `NAME:MILLISECONDS` takes that long, and any other a moment. To stand for a worker in trouble,
//! every job after the first `HANG_AFTER` never ends.
//!
//! Demand reaches the broker. A job is pulled only for a free slot, and its slot is freed only when
//! its acknowledgement is confirmed, so a worker never holds more than `IN_FLIGHT` unacknowledged.
//! It outlasts a restart of the broker, and fails only once its consumer is gone.

mod queue;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{env, future, iter};

use async_nats::{Error, Message};
use penstock::prelude::*;
use penstock::publishers::try_from_future;

use queue::Queue;

const IN_FLIGHT: Demand = Demand::max(4);

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let mut arguments = env::args().skip(1);
    let url = arguments.next().ok_or("usage: penstock-jetstream URL [HANG_AFTER]")?;
    let hang_after = arguments.next().map_or(Ok(u64::MAX), |count| count.parse())?;

    let queue = Queue::connect(&url, "jobs", "workers").await?;
    let worker = Arc::new(Worker { queue, hang_after, taken: AtomicU64::new(0) });
    iter::repeat(worker)
        .publisher()
        .set_failure_type::<Error>()
        .flat_map_max(IN_FLIGHT, |worker| try_from_future(async move { worker.do_a_job().await }))
        .last_value()
        .await?;
    Ok(())
}

struct Worker {
    queue: Queue,
    hang_after: u64,
    taken: AtomicU64,
}

impl Worker {
    async fn do_a_job(&self) -> Result<(), Error> {
        let job = self.queue.take().await?;
        tokio::select! {
            () = self.process(&job) => {}
            error = self.queue.report_progress(&job) => return Err(error),
        }
        // A worker that dies before this line leaves the job to be done again.
        self.queue.acknowledge(&job).await
    }

    async fn process(&self, job: &Message) {
        let name = String::from_utf8_lossy(&job.payload);
        println!("started {name}");
        if self.taken.fetch_add(1, Ordering::Relaxed) >= self.hang_after {
            future::pending::<()>().await;
        }
        let length = name.rsplit_once(':').and_then(|(_, length)| length.parse().ok());
        tokio::time::sleep(Duration::from_millis(length.unwrap_or(10))).await;
        println!("done {name}");
    }
}
