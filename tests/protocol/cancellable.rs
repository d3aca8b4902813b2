use std::collections::HashSet;

use penstock::prelude::*;

use crate::support::{Census, Log};

fn logging(log: &Log<u8>, entry: u8) -> AnyCancellable {
    let log = log.clone();
    AnyCancellable::new(move || log.push(entry))
}

#[test]
fn it_runs_once_however_it_is_cancelled() {
    let log = Log::new();
    let handle = logging(&log, 1);
    handle.cancel();
    handle.cancel();
    drop(handle);
    drop(logging(&log, 2));
    assert_eq!(log.take(), [1, 2]);
}

#[test]
fn detaching_frees_the_closure_unrun() {
    let census = Census::default();
    let token = census.token();
    AnyCancellable::new(move || panic!("cancelled, holding {token:?}")).detach();
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_set_keeps_each_handle() {
    let (log, mut set) = (Log::new(), HashSet::new());
    logging(&log, 1).store(&mut set);
    logging(&log, 1).store(&mut set);
    assert!(log.take().is_empty());
    drop(set);
    assert_eq!(log.take(), [1, 1]);
}
