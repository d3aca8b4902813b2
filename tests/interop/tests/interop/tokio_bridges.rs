use std::future::pending;
use std::thread;

use futures::{StreamExt, stream};
use penstock::prelude::*;
use penstock::publishers::{channel, from_future, from_stream, try_from_future};
use penstock::schedulers::{ThreadPool, Tokio};
use penstock::testing::{Signal::*, TestSubscriber};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio::task::yield_now;
use tokio::time::{Instant, sleep};

use crate::support::{Census, DEADLINE, Latch, Log, ms, within_deadline};
use crate::{ONE, current_thread, multi_thread, on_every_runtime, paused, run_on};

/// The second timer is made after a wake, so it shows where later polls run.
async fn two_naps() -> u8 {
    sleep(ms(1)).await;
    sleep(ms(1)).await;
    2
}

#[test]
fn a_future_runs_on_the_runtime_that_it_was_made_in() {
    on_every_runtime(|| async {
        let elsewhere = from_future(two_naps()).subscribe_on(ThreadPool::new(1));
        assert_eq!(elsewhere.first_value().await, Ok(Some(2)));
    });
}

#[test]
fn a_future_made_outside_runs_on_the_runtime_that_subscribes() {
    on_every_runtime(|| {
        let future = from_future(two_naps());
        async { assert_eq!(future.first_value().await, Ok(Some(2))) }
    });
}

#[test]
fn code_outside_a_runtime_can_name_one_or_spawn_on_it() {
    within_deadline(|| {
        let runtime = multi_thread();
        let named = from_future(two_naps()).poll_on(Tokio::new(runtime.handle().clone()));
        assert_eq!(named.first_value().wait(), Ok(Some(2)));
        let spawned = try_from_future(runtime.spawn(two_naps()));
        assert_eq!(spawned.first_value().wait().unwrap(), Some(2));
    });
}

#[test]
fn a_future_can_use_sockets() {
    on_every_runtime(|| async {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let reply =
            try_from_future(async move { TcpStream::connect(address).await?.read_u8().await });
        let reply = reply.first_value();
        listener.accept().await.unwrap().0.write_u8(7).await.unwrap();
        assert_eq!(reply.await.unwrap(), Some(7));
    });
}

#[test]
fn a_request_and_a_cancel_from_another_thread_are_in_the_runtimes_context() {
    struct Witness(Log<bool>);
    impl Drop for Witness {
        fn drop(&mut self) {
            self.0.push(Handle::try_current().is_ok());
        }
    }

    run_on(current_thread, async {
        let drops = Log::new();
        let witness = Witness(drops.clone());
        let stream = stream::repeat_with(move || {
            let _kept = &witness;
            Handle::try_current().is_ok()
        });
        let subscriber = TestSubscriber::attach(from_stream(stream), Demand::NONE);
        thread::scope(|scope| {
            scope.spawn(|| {
                subscriber.request(ONE);
                subscriber.cancel();
            });
        });
        assert_eq!((subscriber.values(), drops.take()), (vec![true], vec![true]));
    });
}

#[test]
fn a_future_that_yields_for_ever_leaves_room_for_other_tasks() {
    on_every_runtime(|| async {
        let spinning = from_future(async {
            loop {
                yield_now().await;
            }
        });
        let spinning = spinning.first_value();
        tokio::spawn(yield_now()).await.unwrap();
        assert_eq!(spinning.wait_timeout(ms(0)), None::<Result<Option<()>, _>>);
    });
}

#[test]
fn a_stream_that_is_always_ready_leaves_room_for_other_tasks_and_timers() {
    run_on(current_thread, async {
        let census = Census::default();
        let handle = from_stream(stream::repeat(census.token())).sink(drop);
        sleep(ms(1)).await;
        drop(handle);
        assert_eq!(census.alive(), 0);
    });
}

#[test]
fn a_stream_outlasts_the_cooperative_budget() {
    on_every_runtime(|| async {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        (0..5000).for_each(|n| sender.send(n).unwrap());
        drop(sender);
        let stream = stream::poll_fn(move |cx| receiver.poll_recv(cx));
        assert_eq!(from_stream(stream).all_values().await, Ok(Vec::from_iter(0..5000)));
    });
}

#[test]
fn map_async_overlaps_its_futures_by_the_paused_clock() {
    run_on(paused, async {
        let start = Instant::now();
        let naps = [300, 100, 200].publisher().map_async(Demand::max(2), |n| sleep(ms(n)));
        let times = naps.map(move |()| start.elapsed()).all_values().await;
        assert_eq!(times, Ok(vec![ms(300), ms(300), ms(500)]));
    });
}

#[test]
fn map_async_calls_its_closure_in_the_runtime_from_any_thread() {
    on_every_runtime(|| async {
        let off_runtime = (0..3).publisher().receive_on(ThreadPool::new(1));
        assert_eq!(
            off_runtime.map_async(ONE, |n| sleep(ms(n))).all_values().await,
            Ok(vec![(); 3])
        );
    });
}

#[test]
fn started_work_goes_on_while_the_reader_is_busy_which_buffered_does_not() {
    async fn finished_during_a_pause(
        mut results: impl stream::Stream + Unpin,
        log: &Log<u64>,
    ) -> Vec<u64> {
        results.next().await;
        sleep(ms(1000)).await;
        log.take()
    }

    run_on(paused, async {
        let log = Log::new();
        let note = log.writer();
        let job = move |n| {
            let note = note.clone();
            async move {
                sleep(ms(n)).await;
                note(n);
            }
        };
        let ours = [10, 20, 30].publisher().map_async(Demand::max(3), job.clone()).values(ONE);
        assert_eq!(finished_during_a_pause(ours, &log).await, [10, 20, 30]);
        let theirs = stream::iter([10, 20, 30]).map(job).buffered(3);
        assert_eq!(finished_during_a_pause(theirs, &log).await, [10]);
    });
}

#[test]
fn started_work_goes_on_while_a_sink_blocks() {
    run_on(multi_thread, async {
        let (entered, finished) = (tokio::sync::watch::Sender::new(false), Latch::default());
        let (watching, latch) = (entered.subscribe(), finished.clone());
        let jobs = [0, 1].publisher().map_async(Demand::max(2), move |n| {
            let (mut entered, finished) = (watching.clone(), latch.clone());
            async move {
                two_naps().await;
                if n == 1 {
                    entered.wait_for(|&entered| entered).await.unwrap();
                    two_naps().await;
                    finished.open();
                }
            }
        });
        let busy = jobs.inspect(move |()| {
            entered.send_replace(true);
            tokio::task::block_in_place(|| finished.wait());
        });
        assert_eq!(busy.all_values().await, Ok(vec![(); 2]));
    });
}

#[test]
fn a_next_that_times_out_loses_no_value() {
    on_every_runtime(|| async {
        let (sender, publisher) = channel::<u32, Never>(1);
        tokio::spawn(async move {
            for n in 0..10 {
                sleep(ms(3)).await;
                sender.send_async(n).await.unwrap();
            }
        });
        let (mut values, mut seen) = (publisher.values(ONE), Vec::new());
        loop {
            tokio::select! {
                next = values.next() => match next {
                    Some(Ok(n)) => seen.push(n),
                    None => break,
                },
                () = sleep(ms(1)) => {}
            }
        }
        assert_eq!(seen, Vec::from_iter(0..10));
    });
}

#[test]
fn a_loop_of_sends_that_always_have_room_lets_other_tasks_run() {
    run_on(current_thread, async {
        let (sender, publisher) = channel::<u32, Never>(1);
        let handle = publisher.sink(drop);
        let sending = tokio::spawn(async move { while sender.send_async(1).await.is_ok() {} });
        sleep(ms(1)).await;
        drop(handle);
        assert!(sending.await.is_ok());
    });
}

#[test]
fn many_tasks_send_through_a_small_channel() {
    on_every_runtime(|| async {
        let (sender, publisher) = channel::<u32, Never>(2);
        for task in 0..50 {
            let sender = sender.clone();
            tokio::spawn(async move {
                for n in 0..50 {
                    sender.send_async(50 * task + n).await.unwrap();
                }
            });
        }
        drop(sender);
        let mut all: Vec<_> = publisher.values(ONE).map(|Ok(n)| n).collect().await;
        all.sort_unstable();
        assert_eq!(all, Vec::from_iter(0..2500));
    });
}

#[test]
fn a_runtime_that_shuts_down_abandons_a_future_that_waits_for_it() {
    let runtime = multi_thread();
    let subscriber = {
        let _context = runtime.enter();
        let future = from_future(async { (sleep(DEADLINE).await, pending::<()>().await) });
        TestSubscriber::attach(future, ONE)
    };
    drop(runtime);
    subscriber.wait_for_end(DEADLINE);
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}
