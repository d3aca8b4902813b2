//! One worker against a real `nats-server`, through stuck jobs, long jobs and restarts.

mod support;

use std::collections::BTreeSet;
use std::time::Duration;

use async_nats::Error;
use penstock::prelude::*;
use penstock::publishers::channel;
use penstock::subscribers::Values;
use tokio::time::{sleep, timeout};
use tokio_stream::StreamExt;

use support::{DEADLINE, IN_FLIGHT, Jobs, Process, Server, start_worker};

const SECOND: Duration = Duration::from_secs(1);

struct Rig {
    lines: Values<((), String)>,
    worker: Process,
    jobs: Jobs,
    server: Server,
}

impl Rig {
    async fn new(name: &str, ack_wait: Duration, hang_after: Option<usize>) -> Result<Self, Error> {
        let server = Server::start(name).await?;
        let jobs = Jobs::create(&server, ack_wait).await?;
        let (reports, lines) = channel(64);
        let worker = start_worker((), &server, hang_after, reports)?;
        Ok(Self { lines: lines.values(Demand::max(1)), worker, jobs, server })
    }

    async fn line(&mut self) -> Result<String, Error> {
        let Ok(((), line)) = self.lines.next().await.ok_or("the worker has exited")?;
        Ok(line)
    }
}

async fn within_deadline(test: impl Future<Output = Result<(), Error>>) -> Result<(), Error> {
    timeout(DEADLINE, test).await?
}

/// It watches for longer than the 35 seconds after which the client's own stream pulls unasked.
#[tokio::test]
async fn a_stuck_worker_takes_no_more_jobs_than_it_has_slots() -> Result<(), Error> {
    within_deadline(async {
        // Nothing is delivered twice, which would hide a pull too many.
        let mut rig = Rig::new("stuck", DEADLINE, Some(0)).await?;
        for _ in 0..3 * IN_FLIGHT {
            rig.jobs.publish().await?;
        }
        rig.jobs.wait_until(|info| info.num_ack_pending >= IN_FLIGHT).await;
        for second in 0..45 {
            if second == 38 {
                rig.server.restart("TERM", Duration::ZERO).await?;
            }
            sleep(SECOND).await;
            let info = rig.jobs.wait_until(|_| true).await;
            assert_eq!((info.num_ack_pending, info.num_waiting), (IN_FLIGHT, 0), "at {second} s");
        }
        assert!(rig.worker.0.try_wait()?.is_none(), "the worker has exited");
        Ok(())
    })
    .await
}

#[tokio::test]
async fn pulls_that_expire_or_meet_an_outage_do_not_add_up() -> Result<(), Error> {
    within_deadline(async {
        let mut rig = Rig::new("idle", DEADLINE, Some(0)).await?;
        rig.jobs.wait_until(|info| info.num_waiting > 0).await;
        sleep(5 * SECOND).await;
        rig.server.restart("TERM", 15 * SECOND).await?;
        rig.jobs.wait_until(|_| true).await;
        for _ in 0..3 * IN_FLIGHT {
            rig.jobs.publish().await?;
        }
        for _ in 0..IN_FLIGHT {
            assert!(rig.line().await?.starts_with("started "));
        }
        let info = rig.jobs.wait_until(|_| true).await;
        assert_eq!((info.num_ack_pending, info.num_waiting), (IN_FLIGHT, 0));
        Ok(())
    })
    .await
}

#[tokio::test]
async fn a_job_that_outlasts_ack_wait_is_delivered_once() -> Result<(), Error> {
    within_deadline(async {
        let mut rig = Rig::new("long", 4 * SECOND, None).await?;
        rig.jobs.publish_as("long:10000").await?;
        assert_eq!(rig.line().await?, "started long:10000");
        assert_eq!(rig.jobs.wait_until(|_| true).await.num_ack_pending, 1);
        assert_eq!(rig.line().await?, "done long:10000");
        let info = rig.jobs.wait_until(|info| info.num_ack_pending == 0).await;
        assert_eq!(info.delivered.consumer_sequence, 1);
        Ok(())
    })
    .await
}

/// The jobs in hand end during the outage, and their acknowledgements time out.
async fn finishes_every_job_across_a_restart(signal: &str) -> Result<(), Error> {
    let mut rig = Rig::new(signal, 4 * SECOND, None).await?;
    let mut left = BTreeSet::from_iter((0..5 * IN_FLIGHT).map(|n| format!("{n}:500")));
    for job in &left {
        rig.jobs.publish_as(job).await?;
    }
    let (mut started, mut running) = (0, 0);
    while !left.is_empty() {
        if let Some(job) = rig.line().await?.strip_prefix("done ") {
            left.remove(job);
            running -= 1;
            continue;
        }
        (started, running) = (started + 1, running + 1);
        assert!(running <= IN_FLIGHT, "{running} jobs were running");
        if started == 2 * IN_FLIGHT {
            rig.server.restart(signal, 12 * SECOND).await?;
        }
    }
    rig.jobs.wait_until(|info| (info.num_ack_pending, info.num_pending) == (0, 0)).await;
    Ok(())
}

#[tokio::test]
async fn a_worker_survives_a_restart_of_the_server() -> Result<(), Error> {
    within_deadline(finishes_every_job_across_a_restart("TERM")).await
}

#[tokio::test]
async fn a_worker_survives_a_crash_of_the_server() -> Result<(), Error> {
    within_deadline(finishes_every_job_across_a_restart("KILL")).await
}

#[tokio::test]
async fn a_worker_whose_consumer_is_deleted_fails() -> Result<(), Error> {
    within_deadline(async {
        let mut rig = Rig::new("deleted", DEADLINE, None).await?;
        rig.jobs.wait_until(|info| info.num_waiting > 0).await;
        rig.jobs.broker.delete_consumer_from_stream("workers", "jobs").await?;
        assert!(rig.lines.next().await.is_none());
        assert_eq!(rig.worker.0.wait()?.code(), Some(1));
        Ok(())
    })
    .await
}
