//! Searches as a scripted user types, and tells what becomes of each request.
//!
//! Run it with `cargo run --example search`. The test runs the same code in virtual time.

use std::sync::mpsc;
use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Just, concat};
use penstock::schedulers::SerialQueue;

const QUIET: Duration = Duration::from_millis(300);

const WORDS: [&str; 6] = ["daisy", "dam", "damper", "dance", "weir", "well"];

/// How many milliseconds the user waits, and what the field then holds.
const TYPING: [(u64, &str); 9] = [
    (0, "d"),
    (100, "da"),
    (400, "dam"),
    (800, "damp"),
    (100, "dam"),
    (500, "w?"),
    (800, "w"),
    (100, "we"),
    (100, "wei"),
];

type Hits = Vec<&'static str>;

/// The pipeline. `results` is inside the closure, so that a failure ends only its own request.
fn search_as_you_type<R: Publisher>(
    typed: impl Publisher<Output = &'static str, Failure = Never>,
    mut search: impl FnMut(&'static str) -> R + Send + 'static,
    scheduler: impl Scheduler,
) -> impl Publisher<Output = Result<R::Output, R::Failure>, Failure = Never> {
    typed
        .debounce(QUIET, scheduler)
        .remove_duplicates()
        .switch_map(move |query| search(query).results())
}

/// Stands for a server. It is slow on short queries, so their replies would come out of order.
fn ask_server(
    query: &'static str,
    scheduler: impl Scheduler,
) -> impl Publisher<Output = Hits, Failure = &'static str> {
    let (reply, latency) = match query.len() {
        _ if query.contains('?') => (Err("bad query"), 100),
        ..3 => (Ok(query), 900),
        _ => (Ok(query), 200),
    };
    (reply.publisher())
        .map(|query| WORDS.into_iter().filter(|word| word.starts_with(query)).collect())
        .delay(Duration::from_millis(latency), scheduler)
}

/// Plays the script. The lines of the story end when the pipeline does.
fn play(scheduler: impl Scheduler) -> mpsc::Receiver<String> {
    let (sender, story) = mpsc::channel();
    let (clock, start) = (scheduler.clone(), scheduler.now());
    let tell = move |line: String| {
        _ = sender.send(format!("{:>5} ms  {line}", (clock.now() - start).as_millis()));
    };

    let keys = TYPING.map(|(pause, text)| {
        Just::new(text).delay(Duration::from_millis(pause), scheduler.clone())
    });
    let tell_key = tell.clone();
    let typed = concat(keys).inspect(move |text| tell_key(format!("type {text}")));

    let (network, tell_request) = (scheduler.clone(), tell.clone());
    let search = move |query| {
        let tell = tell_request.clone();
        tell(format!("    ask for {query}"));
        ask_server(query, network.clone())
            .handle_events(|hooks| hooks.on_cancel(move || tell(format!("    cancel {query}"))))
    };

    search_as_you_type(typed, search, scheduler)
        .sink(move |outcome| match outcome {
            Ok(hits) => tell(format!("        show {}", hits.join(", "))),
            Err(error) => tell(format!("        show error: {error}")),
        })
        .detach();
    story
}

fn main() {
    play(SerialQueue::new("search")).into_iter().for_each(|line| println!("{line}"));
}

#[test]
fn pauses_start_requests_and_only_the_latest_is_shown() {
    let clock = penstock::testing::TestScheduler::new();
    let story = play(clock.clone());
    clock.run();
    let expected = [
        "    0 ms  type d",
        "  100 ms  type da",
        "  400 ms      ask for da",
        "  500 ms  type dam",
        "  800 ms      cancel da",
        "  800 ms      ask for dam",
        " 1000 ms          show dam, damper",
        " 1300 ms  type damp",
        " 1400 ms  type dam",
        " 1900 ms  type w?",
        " 2200 ms      ask for w?",
        " 2300 ms          show error: bad query",
        " 2700 ms  type w",
        " 2800 ms  type we",
        " 2900 ms  type wei",
        " 2900 ms      ask for wei",
        " 3100 ms          show weir",
    ];
    assert_eq!(Vec::from_iter(story.try_iter()), expected);
    assert_eq!(story.try_recv(), Err(mpsc::TryRecvError::Disconnected));
}
