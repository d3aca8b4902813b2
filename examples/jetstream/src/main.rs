//! A worker that takes jobs from a NATS JetStream pull consumer.
//!
//! `penstock-jetstream URL [HANG_AFTER]` works for the consumer `workers` of the stream `jobs`. Run
//! as many as you like: the broker shares the jobs out, and gives a dead worker's to another. To
//! stand for a worker in trouble, every job after the first `HANG_AFTER` never ends.
//!
//! Demand reaches the broker. A job is pulled only for a free slot, and its slot is freed only when
//! its acknowledgement is confirmed, so a worker never holds more than `IN_FLIGHT` unacknowledged.

use std::time::Duration;
use std::{env, future};

use async_nats::Error;
use async_nats::jetstream::consumer::PullConsumer;
use async_nats::jetstream::{self, Message};
use penstock::prelude::*;
use penstock::publishers::{from_stream, try_from_future};

const IN_FLIGHT: Demand = Demand::max(4);

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let mut arguments = env::args().skip(1);
    let url = arguments.next().ok_or("usage: penstock-jetstream URL [HANG_AFTER]")?;
    let hang_after = arguments.next().map_or(Ok(u64::MAX), |count| count.parse())?;

    let broker = jetstream::new(async_nats::connect(url).await?);
    let consumer: PullConsumer = broker.get_consumer_from_stream("workers", "jobs").await?;
    // A larger batch saves round trips, and adds to what the client holds unacknowledged.
    let messages = consumer.stream().max_messages_per_batch(1).messages().await?;

    let mut taken = 0;
    from_stream(messages)
        .set_failure_type::<Error>()
        .flat_map_max(IN_FLIGHT, move |message| {
            taken += 1;
            let hangs = taken > hang_after;
            try_from_future(async move {
                let message = message?;
                process(&message, hangs).await;
                // A worker that dies before this line leaves the job to be done again.
                message.double_ack().await
            })
        })
        .last_value()
        .await?;
    Ok(())
}

async fn process(message: &Message, hangs: bool) {
    let job = String::from_utf8_lossy(&message.payload);
    println!("started {job}");
    if hangs {
        future::pending::<()>().await;
    }
    tokio::time::sleep(Duration::from_millis(10)).await;
    println!("done {job}");
}
