//! For tests whose failure is an abort or an endless loop.

#![allow(dead_code, reason = "each test crate uses a part")]

use std::any::type_name_of_val;
use std::cell::Cell;
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

const DEADLINE: Duration = Duration::from_secs(60);
const MARK: &str = "PENSTOCK_TEST_CHILD";

/// Runs the calling test again in a process of its own, and there calls `body`, which must be a
/// closure written in that test.
pub fn in_a_child(body: impl FnOnce()) {
    if env::var_os(MARK).is_some() {
        return body();
    }
    let (_crate, path) = type_name_of_val(&body).split_once("::").unwrap();
    let mut child = Command::new(env::current_exe().unwrap())
        .args([path.trim_end_matches("::{{closure}}"), "--exact"])
        .env(MARK, "1")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();

    let (mut stdout, (report, reports)) = (child.stdout.take().unwrap(), mpsc::channel());
    thread::spawn(move || {
        let mut output = String::new();
        stdout.read_to_string(&mut output).unwrap();
        report.send(output)
    });
    let output = reports.recv_timeout(DEADLINE).inspect_err(|_| child.kill().unwrap());
    let status = child.wait().unwrap();
    let output = output.expect("the test hung");
    assert!(status.success() && output.contains(" 1 passed"), "{status}\n{output}");
}

/// Runs `prepare` on a new thread, and what it returns in the last of that thread's destructors,
/// when the thread-locals that `prepare` used are gone.
pub fn at_thread_exit<F: FnOnce() + 'static>(prepare: impl FnOnce() -> F + Send + 'static) {
    struct Farewell(Cell<Option<Box<dyn FnOnce()>>>);

    impl Drop for Farewell {
        fn drop(&mut self) {
            self.0.take().unwrap()();
        }
    }

    thread_local!(static FAREWELL: Farewell = const { Farewell(Cell::new(None)) });

    // Thread-locals are destroyed in the reverse order of their first use.
    let body = || FAREWELL.with(|farewell| farewell.0.set(Some(Box::new(prepare()))));
    thread::Builder::new().stack_size(512 << 10).spawn(body).unwrap().join().unwrap();
}
