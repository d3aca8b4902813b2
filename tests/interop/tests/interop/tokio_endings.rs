//! Runtimes and threads that end while a pipeline needs them.

use std::time::Duration;

use futures::{FutureExt, stream};
use penstock::prelude::*;
use penstock::publishers::{from_future, from_stream};
use penstock::schedulers::Tokio;
use penstock::testing::{Signal::*, TestSubscriber};
use tokio::runtime::Runtime;
use tokio::time::sleep;

use crate::child::{at_thread_exit, in_a_child};
use crate::support::{DEADLINE, ms, panic_message};
use crate::{ONE, current_thread, multi_thread, paused};

const RUNTIMES: [fn() -> Runtime; 3] = [multi_thread, current_thread, paused];

/// `Shared` wakes under a lock that its destructor takes.
#[test]
fn a_runtime_that_shuts_down_abandons_a_shared_future() {
    in_a_child(|| {
        for runtime in RUNTIMES.map(|runtime| runtime()) {
            let results = {
                let _context = runtime.enter();
                let nap = sleep(Duration::from_secs(3600)).shared();
                [nap.clone(), nap].map(|nap| from_future(nap).first_value())
            };
            drop(runtime);
            for result in results {
                assert!(panic_message(|| result.wait()).contains("abandoned"));
            }
        }
    });
}

/// Builds `pipeline` in a runtime. A thread then feeds it one value from its last destructor.
fn fed_at_thread_exit<P>(pipeline: fn(AnyPublisher<u8>) -> P)
where
    P: Publisher<Output = u8, Failure = Never> + 'static,
{
    for runtime in RUNTIMES.map(|runtime| runtime()) {
        let (handle, (report, reports)) = (runtime.handle().clone(), std::sync::mpsc::channel());
        at_thread_exit(move || {
            let (_context, subject) = (handle.enter(), PassthroughSubject::<u8>::new());
            report.send(pipeline(subject.publisher().erase()).all_values()).unwrap();
            move || subject.send(1)
        });
        assert_eq!(runtime.block_on(reports.recv().unwrap()), Ok(vec![1]));
    }
}

#[test]
fn time_operators_take_a_value_and_a_finish_from_a_thread_that_is_ending() {
    in_a_child(|| {
        fed_at_thread_exit(|numbers| numbers.delay(ms(1), Tokio::current()));
        fed_at_thread_exit(|numbers| numbers.receive_on(Tokio::current()));
        fed_at_thread_exit(|numbers| numbers.timeout(DEADLINE, Tokio::current()).replace_error(0));
        fed_at_thread_exit(|numbers| {
            let runtime = tokio::runtime::Handle::current();
            numbers.flat_map(move |n| [n].publisher().delay(ms(1), Tokio::new(runtime.clone())))
        });
    });
}

#[test]
fn map_async_takes_a_value_from_a_thread_that_is_ending() {
    in_a_child(|| {
        fed_at_thread_exit(|numbers| {
            numbers.map_async(ONE, |n| async move { sleep(ms(1)).map(|()| n).await })
        });
        fed_at_thread_exit(|numbers| numbers.map_async(ONE, |n| sleep(ms(1)).map(move |()| n)));
    });
}

#[test]
fn a_thread_that_is_ending_can_request_from_a_stream() {
    in_a_child(|| {
        let runtime = multi_thread();
        let _context = runtime.enter();
        let naps = stream::once(async { sleep(ms(1)).await });
        let subscriber = TestSubscriber::attach(from_stream(naps), Demand::NONE);
        let (handle, reader) = (runtime.handle().clone(), subscriber.clone());
        at_thread_exit(move || {
            drop(handle.enter());
            move || reader.request(ONE)
        });
        subscriber.wait_for_end(DEADLINE);
        assert_eq!(subscriber.history(), [Subscribed, Value(()), Finished]);
    });
}
