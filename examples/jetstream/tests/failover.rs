//! Runs two workers against a real `nats-server`, which must be on the `PATH`.

mod support;

use std::collections::BTreeSet;
use std::time::Duration;

use async_nats::Error;
use penstock::prelude::*;
use penstock::publishers::channel;
use tokio::time::{sleep, timeout};
use tokio_stream::StreamExt;

use support::{DEADLINE, IN_FLIGHT, Jobs, Server, start_worker};

const BACKLOG: u32 = 200;
const HANG_AFTER: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Worker {
    Victim,
    Survivor,
}

#[tokio::test]
async fn a_killed_worker_loses_no_job_and_unacknowledged_jobs_stay_bounded() -> Result<(), Error> {
    timeout(DEADLINE, kill_one_of_two_workers()).await?
}

async fn kill_one_of_two_workers() -> Result<(), Error> {
    let server = Server::start("failover").await?;
    let mut jobs = Jobs::create(&server, Duration::from_secs(3)).await?;
    for _ in 0..BACKLOG {
        jobs.publish().await?;
    }

    let (reports, lines) = channel(64);
    let mut lines = lines.values(Demand::max(1));
    let mut victim =
        Some(start_worker(Worker::Victim, &server, Some(HANG_AFTER), reports.clone())?);
    let _survivor = start_worker(Worker::Survivor, &server, None, reports)?;

    let (mut done, mut stranded) = (BTreeSet::new(), BTreeSet::new());
    let mut done_by_survivor = BTreeSet::new();
    let mut taken_by_victim = 0;
    while done.len() < jobs.published as usize {
        let Ok((worker, line)) = lines.next().await.ok_or("both workers have exited")?;
        let (verb, job) = line.split_once(' ').ok_or("a report has two words")?;
        let job: u32 = job.parse()?;
        match (worker, verb) {
            (Worker::Victim, "started") => {
                taken_by_victim += 1;
                stranded.insert(job);
            }
            (Worker::Victim, "done") => {
                stranded.remove(&job);
                done.insert(job);
            }
            (Worker::Survivor, "done") => {
                done_by_survivor.insert(job);
                done.insert(job);
                // However slow the victim is, the backlog outlasts it.
                if victim.is_some() {
                    jobs.publish().await?;
                }
            }
            _ => {}
        }

        let unacknowledged = jobs.consumer.info().await?.num_ack_pending;
        assert!(unacknowledged <= 2 * IN_FLIGHT, "{unacknowledged} jobs were unacknowledged");
        if taken_by_victim == HANG_AFTER + IN_FLIGHT && !done_by_survivor.is_empty() {
            drop(victim.take());
        }
    }

    assert!(victim.is_none(), "the victim was never killed");
    assert_eq!(done, BTreeSet::from_iter(0..jobs.published));
    assert_eq!(stranded.len(), IN_FLIGHT);
    assert!(stranded.is_subset(&done_by_survivor));

    // The last reports come before their acknowledgements, and the broker can only be polled.
    while jobs.consumer.info().await?.num_ack_pending > 0 {
        sleep(Duration::from_millis(10)).await;
    }
    assert_eq!(jobs.consumer.info().await?.num_pending, 0);
    Ok(())
}
