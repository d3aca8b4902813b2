use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use futures::channel::{mpsc, oneshot};
use futures::executor::{LocalPool, block_on};
use futures::prelude::*;
use futures::task::LocalSpawnExt;
use penstock::prelude::*;
use penstock::publishers::{channel, from_future, from_stream, try_from_future};

use crate::ONE;
use crate::support::within_deadline;

#[test]
fn a_slow_reader_stops_an_endless_stream_within_the_prefetch() {
    within_deadline(|| {
        let made = Arc::new(AtomicUsize::new(0));
        let counter = made.clone();
        let endless = stream::repeat_with(move || counter.fetch_add(1, SeqCst));
        let mut values = from_stream(endless).values(Demand::max(4));
        for read in 0..2000 {
            assert_eq!(made.load(SeqCst), read + 4);
            assert_eq!(block_on(values.next()), Some(Ok(read)));
        }
    });
}

#[test]
fn a_next_that_loses_a_select_loses_no_value() {
    within_deadline(|| {
        let subject = PassthroughSubject::<u32>::new();
        let mut values = subject.publisher().values(ONE);
        block_on(async {
            for n in 0..10 {
                futures::select_biased! {
                    _ = values.next() => unreachable!("nothing has been sent"),
                    () = async { subject.send(n) }.fuse() => {}
                }
                assert_eq!(values.next().await, Some(Ok(n)));
            }
        });
    });
}

#[test]
fn a_cancel_drops_the_future_at_once() {
    let (sender, receiver) = oneshot::channel::<u8>();
    let waiting = try_from_future(receiver).first_value();
    assert!(!sender.is_canceled());
    drop(waiting);
    assert!(sender.is_canceled());
}

/// `Shared` and the bounded `mpsc` call wakers under locks that their polls take.
#[test]
fn futures_that_wake_under_a_lock_work() {
    within_deadline(|| {
        let (sender, receiver) = oneshot::channel();
        let shared = receiver.shared();
        let both = [shared.clone(), shared].map(|reply| from_future(reply).first_value());
        sender.send(7).unwrap();
        assert_eq!(both.map(|reply| reply.wait()), [Ok(Some(Ok(7))); 2]);

        let (sender, receiver) = mpsc::channel(1);
        let sending = try_from_future(stream::iter(0..500).map(Ok).forward(sender)).first_value();
        assert_eq!(from_stream(receiver).all_values().wait(), Ok(Vec::from_iter(0..500)));
        assert_eq!(sending.wait(), Ok(Some(())));
    });
}

#[test]
fn senders_and_a_reader_share_one_thread() {
    within_deadline(|| {
        let mut pool = LocalPool::new();
        let (sender, publisher) = channel::<_, Never>(1);
        for start in [0, 1000, 2000] {
            let sender = sender.clone();
            let sending = async move {
                for n in start..start + 1000 {
                    sender.send_async(n).await.unwrap();
                }
            };
            pool.spawner().spawn_local(sending).unwrap();
        }
        drop(sender);
        let Ok(mut all) = pool.run_until(publisher.values(ONE).try_collect::<Vec<_>>());
        all.sort_unstable();
        assert_eq!(all, Vec::from_iter(0..3000));
    });
}

#[test]
fn an_awaited_result_comes_from_another_thread() {
    within_deadline(|| {
        let (sender, receiver) = crossbeam::channel::bounded(0);
        let all = penstock::publishers::from_receiver(receiver).all_values();
        thread::spawn(move || (0..100).for_each(|n| sender.send(n).unwrap()));
        assert_eq!(block_on(all), Ok(Vec::from_iter(0..100)));
    });
}
