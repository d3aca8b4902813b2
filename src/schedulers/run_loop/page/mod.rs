//! Has the browser pump a run loop.
//!
//! Each round is a task of the page's, asked for by a message to itself. A microtask would run
//! before the page could paint, and a chain of zero timeouts is slowed to one in 4 ms. The loop
//! keeps its own order, so one timeout, for the earliest deadline, serves all its delayed work.

mod host;

use std::cell::Cell;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::Duration;

use wasm_bindgen::JsValue;

use super::RunLoop;
use super::inbox::Inbox;
use super::local::Local;
use crate::schedulers::clock;
use host::{Callback, MessageChannel, MessagePort};

/// How long a task goes on starting work: a part of a frame.
const SLICE: Duration = Duration::from_millis(5);

/// The hook owns the pump, so the page stops pumping when the hook is replaced or the loop dropped.
pub(super) fn attach(run_loop: &RunLoop) {
    let pump = Local::new(&run_loop.scheduler(), Pump::new(Arc::clone(&run_loop.inbox)));
    run_loop.set_wake_hook(move || _ = pump.with(|pump| pump.ask_for_task()));
}

struct Pump {
    inbox: Arc<Inbox>,
    sender: MessagePort,
    receiver: MessagePort,
    has_asked: Cell<bool>,
    timeout: Cell<Option<JsValue>>,
    on_message: Callback,
    on_timeout: Callback,
}

impl Pump {
    fn new(inbox: Arc<Inbox>) -> Rc<Self> {
        let channel = MessageChannel::new();
        let pump = Rc::new_cyclic(|this| Self {
            inbox,
            sender: channel.port1(),
            receiver: channel.port2(),
            has_asked: Cell::new(false),
            timeout: Cell::new(None),
            on_message: Self::callback(this, |pump| {
                pump.has_asked.set(false);
                pump.run_round();
            }),
            on_timeout: Self::callback(this, Self::run_round),
        });
        pump.receiver.set_onmessage(Some(&pump.on_message));
        pump
    }

    fn callback(this: &Weak<Self>, action: fn(&Self)) -> Callback {
        let this = Weak::clone(this);
        Callback::new(move || {
            if let Some(pump) = this.upgrade() {
                action(&pump);
            }
        })
    }

    fn ask_for_task(&self) {
        if !self.has_asked.replace(true) {
            self.sender.post_message(&JsValue::UNDEFINED);
        }
    }

    /// A round with work in it is followed by another, and an empty one sets the timeout.
    fn run_round(&self) {
        let (limit, end_of_slice) = (self.inbox.begin_round(), clock::after(SLICE));
        while let Some(job) = self.inbox.next_in_round(limit) {
            // Asked first, because a panic or an exception leaves this task without unwinding.
            self.ask_for_task();
            job();
            if clock::now() >= end_of_slice {
                break;
            }
        }
        if !self.has_asked.get() {
            self.set_timeout(self.inbox.next_deadline());
        }
    }

    fn set_timeout(&self, deadline: Option<Duration>) {
        let timeout = deadline.map(|deadline| {
            // A browser takes a longer delay for none. Waking early costs only an empty round.
            let milliseconds = deadline.saturating_sub(clock::now()).as_nanos().div_ceil(1_000_000);
            host::set_timeout(&self.on_timeout, milliseconds.try_into().unwrap_or(i32::MAX))
        });
        if let Some(previous) = self.timeout.replace(timeout) {
            host::clear_timeout(&previous);
        }
    }
}

impl Drop for Pump {
    fn drop(&mut self) {
        self.set_timeout(None);
        self.receiver.set_onmessage(None);
        self.receiver.close();
    }
}
