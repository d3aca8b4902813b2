//! Searches in the background and shows the results in a window that cannot leave the main thread.
//!
//! Run it with `cargo run --example main_queue`.

use std::cell::RefCell;
use std::rc::Rc;

use penstock::prelude::*;
use penstock::schedulers::{RunLoop, ThreadPool};

/// Stands for a toolkit's widgets. Behind an `Rc`, it is not `Send`.
#[derive(Debug, Default, PartialEq)]
struct Window {
    rows: Vec<u32>,
    status: &'static str,
}

fn is_perfect(number: u32) -> bool {
    (1..=number / 2).filter(|&divisor| number.is_multiple_of(divisor)).sum::<u32>() == number
}

fn search(count: usize) -> Window {
    let main = RunLoop::new();
    let window = Rc::new(RefCell::new(Window { status: "searching", ..Window::default() }));

    let found = (1..)
        .publisher()
        .receive_on(ThreadPool::global())
        .filter(|&number| is_perfect(number))
        .prefix(count);

    let (list, status_bar, scheduler) = (Rc::clone(&window), Rc::clone(&window), main.scheduler());
    let _searching = main.sink_with_completion(
        found,
        move |number| {
            println!("found {number}");
            list.borrow_mut().rows.push(number);
        },
        move |_| {
            status_bar.borrow_mut().status = "done";
            scheduler.stop();
        },
    );

    // With a toolkit that owns the event loop, use `set_wake_hook` and `run_ready` instead.
    main.run();
    window.take()
}

fn main() {
    println!("{:?}", search(4));
}

#[test]
fn background_results_reach_the_window() {
    let (sender, window) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(search(3)));
    let window = window.recv_timeout(std::time::Duration::from_secs(60));
    assert_eq!(window, Ok(Window { rows: vec![6, 28, 496], status: "done" }));
}
