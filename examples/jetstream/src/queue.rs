//! The broker's side of a job: taking it, keeping it and acknowledging it.
//!
//! The client's own stream of messages is no use here. It sends pulls on a timer and after each
//! reconnection, even while it is not polled, and so takes jobs for which there is no slot.

use std::time::Duration;

use async_nats::jetstream::consumer::PullConsumer;
use async_nats::jetstream::consumer::pull::BatchConfig;
use async_nats::jetstream::context::ConsumerInfoErrorKind::{NotFound, StreamNotFound};
use async_nats::jetstream::{self, AckKind};
use async_nats::{Client, Error, Message, StatusCode, Subject};
use tokio::time::{sleep, timeout};
use tokio_stream::StreamExt;

/// How long the broker keeps a pull for which it has no job.
const EXPIRY: Duration = Duration::from_secs(3);

/// A pull that has had no answer by now was lost with its connection.
const PATIENCE: Duration = Duration::from_secs(8);

/// Between an error and the next attempt.
const PAUSE: Duration = Duration::from_secs(1);

pub struct Queue {
    client: Client,
    consumer: PullConsumer,
}

impl Queue {
    pub async fn connect(url: &str, stream: &str, consumer: &str) -> Result<Self, Error> {
        let client = async_nats::connect(url).await?;
        let broker = jetstream::new(client.clone());
        Ok(Self { client, consumer: broker.get_consumer_from_stream(consumer, stream).await? })
    }

    /// Waits for one job, with one pull under way at a time.
    pub async fn take(&self) -> Result<Message, Error> {
        loop {
            match self.pull().await {
                Ok(Some(job)) => return Ok(job),
                Ok(None) => {}
                Err(error) => self.recover(error).await?,
            }
        }
    }

    /// Keeps the broker from giving `job` to another worker, until this future is dropped.
    pub async fn report_progress(&self, job: &Message) -> Error {
        loop {
            sleep(self.consumer.cached_info().config.ack_wait / 3).await;
            let report = async {
                Ok(self.client.publish(reply_subject(job)?, AckKind::Progress.into()).await?)
            };
            if let Err(error) = report.await {
                return error;
            }
        }
    }

    /// Returns once the broker has confirmed it.
    pub async fn acknowledge(&self, job: &Message) -> Result<(), Error> {
        // `double_ack` would take the "no responders" of a broker that is stopping for a yes.
        while let Err(error) = self.client.request(reply_subject(job)?, AckKind::Ack.into()).await {
            self.recover(error.into()).await?;
        }
        Ok(())
    }

    /// `None` if the pull expired.
    async fn pull(&self) -> Result<Option<Message>, Error> {
        let inbox = Subject::from(self.client.new_inbox());
        let mut answers = self.client.subscribe(inbox.clone()).await?;
        let longest = self.consumer.cached_info().config.max_expires;
        let expires = Some(if longest.is_zero() { EXPIRY } else { longest.min(EXPIRY) });
        let request = BatchConfig { batch: 1, expires, ..BatchConfig::default() };
        self.consumer.request_batch(request, inbox).await?;
        // During an outage the pull waits in the client. Giving up on it there would not stop it
        // from being sent, and from taking a job that nobody reads.
        self.client.flush().await?;

        let answer = timeout(PATIENCE, answers.next()).await?.ok_or("the client is closed")?;
        match answer.status {
            None | Some(StatusCode::OK) => Ok(Some(answer)),
            Some(StatusCode::TIMEOUT) => Ok(None),
            Some(status) => {
                Err(format!("{status} {}", answer.description.unwrap_or_default()).into())
            }
        }
    }

    /// Returns when it is time for another attempt, or fails if there is no point in one.
    async fn recover(&self, error: Error) -> Result<(), Error> {
        eprintln!("the broker did not answer as expected: {error}");
        sleep(PAUSE).await;
        match self.consumer.get_info().await {
            Err(gone) if matches!(gone.kind(), NotFound | StreamNotFound) => Err(gone.into()),
            _ => Ok(()),
        }
    }
}

fn reply_subject(job: &Message) -> Result<Subject, Error> {
    Ok(job.reply.clone().ok_or("the job cannot be acknowledged")?)
}
