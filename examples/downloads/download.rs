//! The pipeline.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fmt, io};

use penstock::TimeoutError;
use penstock::prelude::*;
use penstock::publishers::{Future, Just};
use penstock::schedulers::ThreadPool;

const RETRIES: usize = 2;

#[derive(Debug, thiserror::Error)]
pub enum DownloadError {
    #[error("timed out")]
    TimedOut,
    #[error(transparent)]
    Http(#[from] ureq::Error),
}

/// How one download went. Times count from the start of the batch.
#[derive(Debug)]
pub struct Report {
    pub url: String,
    /// When each attempt began.
    pub attempts: Vec<Duration>,
    pub ended: Duration,
    /// The size in bytes.
    pub result: Result<u64, DownloadError>,
}

#[derive(Clone)]
pub struct Client {
    max: usize,
    patience: Duration,
    agent: ureq::Agent,
    /// The HTTP client blocks, so each download needs a thread, however few cores there are.
    threads: ThreadPool,
}

impl Client {
    pub fn new(max: usize, patience: Duration) -> Self {
        // For `https`. It fails only if an earlier client has done it.
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in seconds")]
        let _ = rustls::crypto::ring::default_provider().install_default();

        // A blocking call cannot be cancelled. It gets the pipeline's deadline too, so that an
        // attempt which has been given up frees its connection and its thread for the next.
        let agent = ureq::Agent::config_builder().timeout_global(Some(patience)).build().into();
        Self { max, patience, agent, threads: ThreadPool::new(max) }
    }

    /// Reports on each URL, in the order in which they end.
    pub fn download_all(
        &self,
        urls: Vec<String>,
    ) -> impl Publisher<Output = Report, Failure = Never> + use<> {
        let (client, start) = (self.clone(), Instant::now());
        urls.publisher().flat_map_max(Demand::max(self.max), move |url| client.download(url, start))
    }

    /// A failure becomes a report like any other, so it does not end the batch.
    fn download(
        &self,
        url: String,
        start: Instant,
    ) -> impl Publisher<Output = Report, Failure = Never> + use<> {
        // `retry` clones the closure for each attempt, so what must last goes in an `Arc`.
        let attempts = Arc::new(Mutex::new(Vec::new()));
        let (client, target, log) = (self.clone(), url.clone(), attempts.clone());

        Future::lazy(move |promise| {
            log.lock().unwrap().push(start.elapsed());
            client.threads.schedule(move || promise.resolve(get(&client.agent, &target)));
        })
        .timeout(self.patience, ThreadPool::global())
        .retry(RETRIES)
        .map_error(|error| match error {
            TimeoutError::Elapsed | TimeoutError::Upstream(ureq::Error::Timeout(_)) => {
                DownloadError::TimedOut
            }
            TimeoutError::Upstream(error) => error.into(),
        })
        .map(Ok)
        .catch(|error| Just::new(Err(error)))
        .map(move |result| Report {
            url: url.clone(),
            attempts: attempts.lock().unwrap().clone(),
            ended: start.elapsed(),
            result,
        })
    }
}

/// Reads the whole body, and returns its size.
fn get(agent: &ureq::Agent, url: &str) -> Result<u64, ureq::Error> {
    let mut request = agent.get(url);
    if url.contains("://127.0.0.1:") {
        // A proxy named in the environment could not reach this machine's loopback.
        request = request.config().proxy(None).build();
    }
    Ok(io::copy(&mut request.call()?.into_body().into_reader(), &mut io::sink())?)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.result {
            Ok(bytes) => write!(f, "ok      {}: {bytes} bytes", self.url)?,
            Err(error) => write!(f, "FAILED  {}: {error}", self.url)?,
        }
        match self.attempts.len() {
            1 => Ok(()),
            attempts => write!(f, " ({attempts} attempts)"),
        }
    }
}
