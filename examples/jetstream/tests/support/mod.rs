//! A real `nats-server`, which must be on the `PATH`, and workers for it.

#![allow(dead_code, reason = "each test crate uses a part")]

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use async_nats::Error;
use async_nats::jetstream::consumer::{Info, PullConsumer, pull};
use async_nats::jetstream::{self, Context, stream};
use penstock::prelude::*;
use penstock::publishers::{Sender, channel};
use tokio::time::sleep;

/// As in the worker.
pub const IN_FLIGHT: usize = 4;
pub const DEADLINE: Duration = Duration::from_secs(120);

pub struct Jobs {
    pub broker: Context,
    pub consumer: PullConsumer,
    pub published: u32,
}

impl Jobs {
    pub async fn create(server: &Server, ack_wait: Duration) -> Result<Self, Error> {
        let broker = jetstream::new(async_nats::connect(server.address()).await?);
        let stream = stream::Config { name: "jobs".into(), ..Default::default() };
        let consumer = pull::Config {
            durable_name: Some("workers".into()),
            ack_wait,
            // The broker sets no limit, so the one observed is the pipelines' own.
            max_ack_pending: -1,
            ..Default::default()
        };
        let consumer = broker.create_stream(stream).await?.create_consumer(consumer).await?;
        Ok(Self { broker, consumer, published: 0 })
    }

    /// Publishes a short job, which is named by its number.
    pub async fn publish(&mut self) -> Result<(), Error> {
        self.publish_as(self.published.to_string()).await
    }

    pub async fn publish_as(&mut self, job: impl Into<String>) -> Result<(), Error> {
        self.broker.publish("jobs", job.into().into()).await?.await?;
        self.published += 1;
        Ok(())
    }

    /// Returns the consumer's state once it meets `condition`. The broker can only be polled, and
    /// may be restarting.
    pub async fn wait_until(&self, condition: impl Fn(&Info) -> bool) -> Info {
        loop {
            match self.consumer.get_info().await {
                Ok(info) if condition(&info) => return info,
                _ => sleep(Duration::from_millis(10)).await,
            }
        }
    }
}

/// Dropping it stops the server and removes its store.
pub struct Server {
    process: Process,
    port: String,
    store: PathBuf,
}

impl Server {
    pub async fn start(name: &str) -> Result<Self, Error> {
        let store =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", process::id()));
        let (process, port) = launch(&store, "-1").await?;
        Ok(Self { process, port, store })
    }

    pub fn address(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    /// Stops the server with `signal`, and starts it again on the same port and store.
    pub async fn restart(&mut self, signal: &str, outage: Duration) -> Result<(), Error> {
        let command = format!("kill -s {signal} {}", self.process.0.id());
        assert!(Command::new("sh").args(["-c", &command]).status()?.success());
        while self.process.0.try_wait()?.is_none() {
            sleep(Duration::from_millis(10)).await;
        }
        sleep(outage).await;
        (self.process, _) = launch(&self.store, &self.port).await?;
        Ok(())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.0.kill();
        let _ = self.process.0.wait();
        let _ = fs::remove_dir_all(&self.store);
    }
}

/// Returns the server and the port that its log names. Given -1, it picks a free one.
async fn launch(store: &Path, port: &str) -> Result<(Process, String), Error> {
    let mut command = Command::new("nats-server");
    command.args(["--addr", "127.0.0.1", "--port", port, "--jetstream", "--store_dir"]);
    let spawned = command.arg(store).stderr(Stdio::piped()).spawn();
    let mut server = Process(spawned.map_err(|error| format!("cannot run nats-server: {error}"))?);

    let (sender, log) = channel(64);
    forward_lines(server.0.stderr.take().ok_or("no log")?, (), sender);
    let port = log.compact_map(|((), line)| {
        Some(line.split_once("Listening for client connections on 127.0.0.1:")?.1.to_owned())
    });
    let port = port.first_value().await?.ok_or("nats-server exited")?;
    Ok((server, port))
}

/// Each line that the worker prints goes to `reports`, with `tag`.
pub fn start_worker<K: Copy + Send + 'static>(
    tag: K,
    server: &Server,
    hang_after: Option<usize>,
    reports: Sender<(K, String)>,
) -> Result<Process, Error> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_penstock-jetstream"));
    command.arg(server.address()).args(hang_after.map(|count| count.to_string()));
    let mut process = Process(command.stdout(Stdio::piped()).spawn()?);
    forward_lines(process.0.stdout.take().ok_or("no output")?, tag, reports);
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
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
