//! A dependent's first program: jobs on threads of their own, run one at a time.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Future, Promise};

fn main() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let events = log.clone();
    let jobs = (1..=3).publisher().flat_map_max(Demand::max(1), move |job: i32| {
        let events = events.clone();
        Future::lazy(move |promise: Promise<i32>| {
            events.lock().unwrap().push(job);
            thread::spawn(move || {
                events.lock().unwrap().push(-job);
                promise.succeed(job * 10);
            });
        })
    });
    assert_eq!(jobs.all_values().wait_timeout(Duration::from_secs(60)), Some(Ok(vec![10, 20, 30])));
    assert_eq!(*log.lock().unwrap(), [1, -1, 2, -2, 3, -3]);
    println!("three jobs ran one at a time");
}
