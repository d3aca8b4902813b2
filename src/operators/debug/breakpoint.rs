use std::io::{self, Write};
use std::panic::Location;

use crate::Publisher;
use crate::operators::step::{Step, step_operator};

/// The publisher of [`breakpoint`](super::DebugExt::breakpoint).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Breakpoint<P, F> {
    upstream: P,
    step: AtValue<F>,
}

debug_fields!(Breakpoint<P, F> { upstream: P });

impl<P, F> Breakpoint<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, step: AtValue { predicate, site: Location::caller() } }
    }
}

impl<P: Publisher, F: FnMut(&P::Output) -> bool + Send + 'static> Publisher for Breakpoint<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone)]
struct AtValue<F> {
    predicate: F,
    site: &'static Location<'static>,
}

impl<T, E, F: FnMut(&T) -> bool> Step<T, E> for AtValue<F> {
    type Output = T;
    type Failure = E;

    fn value(&mut self, value: T) -> Option<T> {
        if (self.predicate)(&value) {
            penstock_breakpoint("a value", self.site);
        }
        Some(value)
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

/// The publisher of [`breakpoint_on_error`](super::DebugExt::breakpoint_on_error).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct BreakpointOnError<P> {
    upstream: P,
    step: AtFailure,
}

impl<P> BreakpointOnError<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: AtFailure { site: Location::caller() } }
    }
}

impl<P: Publisher> Publisher for BreakpointOnError<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P);
}

#[derive(Clone, Debug)]
struct AtFailure {
    site: &'static Location<'static>,
}

impl<T, E> Step<T, E> for AtFailure {
    type Output = T;
    type Failure = E;

    fn value(&mut self, value: T) -> Option<T> {
        Some(value)
    }

    fn failure(&mut self, failure: E) -> E {
        penstock_breakpoint("a failure", self.site);
        failure
    }
}

/// Where a debugger stops. The docs give its path, so it must not move or be inlined.
#[cold]
#[inline(never)]
fn penstock_breakpoint(cause: &str, site: &Location) {
    // A closed standard error is no reason to end the pipeline.
    let _ = writeln!(io::stderr(), "penstock_breakpoint: {cause} at {site}");
}
