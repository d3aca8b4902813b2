//! The operators that write to standard output or error.

use std::env;
use std::process::Command;

use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Conformance, check_operator};

use crate::play_every_event;

const CHILD: &str = "PENSTOCK_OUTPUT_TEST";

/// What `body` writes to standard output and error. `None` in the child process that runs it, which
/// is this binary again, told to run only `test`.
fn output_of(test: &str, body: impl FnOnce()) -> Option<(String, String)> {
    if env::var_os(CHILD).is_some() {
        print!("<output>");
        body();
        print!("</output>");
        return None;
    }
    let mut child = Command::new(env::current_exe().unwrap());
    let output = child.args(["--exact", test, "--nocapture"]).env(CHILD, "1").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let stdout = String::from_utf8(output.stdout).unwrap();
    let (written, _) = stdout.split_once("<output>").unwrap().1.split_once("</output>").unwrap();
    Some((written.into(), String::from_utf8(output.stderr).unwrap()))
}

#[test]
fn conform() {
    check_operator(|upstream| upstream.print("check"));
    check_operator(|upstream| upstream.breakpoint(|_| false));
    Conformance::new().infallible_operator(|upstream| upstream.breakpoint_on_error());
}

#[test]
fn print_writes_a_line_for_each_event() {
    let Some((stdout, _)) = output_of("output::print_writes_a_line_for_each_event", || {
        play_every_event(|source| source.print("ids"));
        drop(Just::new('a').print("").sink(|_| {}));
    }) else {
        return;
    };
    let expected = [
        "ids: receive subscription",
        "ids: request max(1)",
        "ids: receive value: (7)",
        "ids: receive finished",
        "ids: receive subscription",
        "ids: receive error: (\"lost\")",
        "ids: receive subscription",
        "ids: receive cancel",
        "ids: receive subscription",
        "ids: abandoned",
        "receive subscription",
        "request unlimited",
        "receive value: ('a')",
        "receive finished",
    ];
    assert_eq!(stdout.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_breakpoint_says_where_it_is_and_goes_on() {
    let Some((_, stderr)) = output_of("output::a_breakpoint_says_where_it_is_and_goes_on", || {
        play_every_event(|source| {
            source.breakpoint(|n| *n == 7).breakpoint(|n| *n != 7).breakpoint_on_error()
        });
    }) else {
        return;
    };
    let stops: Vec<_> = stderr.lines().map(|line| line.split_once(" at ").unwrap()).collect();
    let causes: Vec<_> = stops.iter().map(|(cause, _)| *cause).collect();
    assert_eq!(causes, ["penstock_breakpoint: a value", "penstock_breakpoint: a failure"]);
    assert!(stops.iter().all(|(_, site)| site.starts_with(file!())), "{stops:?}");
}
