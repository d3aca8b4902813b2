//! Runs two workers against a real `nats-server`, which must be on the `PATH`.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{self, Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use async_nats::Error;
use async_nats::jetstream::consumer::{PullConsumer, pull};
use async_nats::jetstream::{self, Context, stream};
use penstock::prelude::*;
use penstock::publishers::{Sender, channel};
use tokio::time::{sleep, timeout};
use tokio_stream::StreamExt;

/// As in the worker.
const IN_FLIGHT: usize = 4;
const BACKLOG: u32 = 200;
const HANG_AFTER: usize = 20;
const DEADLINE: Duration = Duration::from_secs(120);

#[tokio::test]
async fn a_killed_worker_loses_no_job_and_unacknowledged_jobs_stay_bounded() -> Result<(), Error> {
    timeout(DEADLINE, kill_one_of_two_workers()).await?
}

async fn kill_one_of_two_workers() -> Result<(), Error> {
    let store = Scratch::new();
    let (_server, url) = start_server(&store).await?;
    let mut jobs = Jobs::create(&url).await?;
    for _ in 0..BACKLOG {
        jobs.publish().await?;
    }

    let (reports, lines) = channel(64);
    let mut lines = lines.values(Demand::max(1));
    let mut victim = Some(start_worker(Worker::Victim, &url, reports.clone())?);
    let _survivor = start_worker(Worker::Survivor, &url, reports)?;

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

struct Jobs {
    broker: Context,
    consumer: PullConsumer,
    published: u32,
}

impl Jobs {
    async fn create(url: &str) -> Result<Self, Error> {
        let broker = jetstream::new(async_nats::connect(url).await?);
        let stream = stream::Config { name: "jobs".into(), ..Default::default() };
        let consumer = pull::Config {
            durable_name: Some("workers".into()),
            ack_wait: Duration::from_secs(3),
            // The broker sets no limit, so the one observed is the pipelines' own.
            max_ack_pending: -1,
            ..Default::default()
        };
        let consumer = broker.create_stream(stream).await?.create_consumer(consumer).await?;
        Ok(Self { broker, consumer, published: 0 })
    }

    async fn publish(&mut self) -> Result<(), Error> {
        self.broker.publish("jobs", self.published.to_string().into()).await?.await?;
        self.published += 1;
        Ok(())
    }
}

/// Returns the server and its address. It picks a free port itself, and names it in its log.
async fn start_server(store: &Scratch) -> Result<(Process, String), Error> {
    let mut command = Command::new("nats-server");
    command.args(["--addr", "127.0.0.1", "--port", "-1", "--jetstream", "--store_dir"]);
    let spawned = command.arg(&store.0).stderr(Stdio::piped()).spawn();
    let mut server = Process(spawned.map_err(|error| format!("cannot run nats-server: {error}"))?);

    let (sender, log) = channel(64);
    forward_lines(server.0.stderr.take().ok_or("no log")?, (), sender);
    let address = log.compact_map(|((), line)| {
        Some(line.split_once("Listening for client connections on ")?.1.to_owned())
    });
    let address = address.first_value().await?.ok_or("nats-server exited")?;
    Ok((server, address))
}

#[derive(Clone, Copy, PartialEq)]
enum Worker {
    Victim,
    Survivor,
}

fn start_worker(
    worker: Worker,
    url: &str,
    reports: Sender<(Worker, String)>,
) -> Result<Process, Error> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_penstock-jetstream"));
    command.arg(url).args((worker == Worker::Victim).then(|| HANG_AFTER.to_string()));
    let mut process = Process(command.stdout(Stdio::piped()).spawn()?);
    forward_lines(process.0.stdout.take().ok_or("no output")?, worker, reports);
    Ok(process)
}

/// Reads on when nobody is listening, so that the writer never meets a closed pipe.
fn forward_lines<K: Copy + Send + 'static>(
    pipe: impl Read + Send + 'static,
    tag: K,
    sender: Sender<(K, String)>,
) {
    thread::spawn(move || {
        for line in BufReader::new(pipe).lines().map_while(Result::ok) {
            let _ = sender.send((tag, line));
        }
    });
}

/// A child that is killed when this is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A directory that is removed when this is dropped.
struct Scratch(PathBuf);

impl Scratch {
    fn new() -> Self {
        Self(PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("store-{}", process::id())))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
