//! Plays one expectation at every kind of demand, and to every kind of end.
//!
//! Outputs are compared as `Debug` text, so that this is compiled once and not for each operator.

use std::fmt::Debug;
use std::vec;

use penstock::operators::SetFailureType;
use penstock::prelude::*;
use penstock::publishers::{Just, Sequence};
use penstock::testing::{Call, Signal, TestPublisher, TestSubscriber, check_operator};
use penstock::{BoxPublisher, Pacing};

pub const ONE: Demand = Demand::max(1);

pub type Failure = &'static str;
pub type Upstream = TestPublisher<i32, Failure>;
pub type Synchronous = SetFailureType<Sequence<vec::IntoIter<i32>>, Failure>;
type Erased = BoxPublisher<String, Failure>;
type History = Vec<Signal<String, Failure>>;

/// A [`Case`] for an operator that passes values on as they come.
macro_rules! streaming {
    (|$upstream:ident| $operator:expr) => {
        $crate::case::Case::new(|$upstream| $crate::case::erase($operator))
            .with_fast_path(|$upstream| $crate::case::erase_as_inner($operator))
    };
}

/// A [`Case`] for an operator that asks for everything.
macro_rules! reducing {
    (|$upstream:ident| $operator:expr) => {
        $crate::case::Case::new(|$upstream| $crate::case::erase($operator))
            .asks_up_front(penstock::Demand::UNLIMITED)
    };
}

/// The `Clone` bound is part of the test.
pub fn erase(publisher: impl Publisher<Output: Debug, Failure = Failure> + Clone) -> Erased {
    publisher.map(|value| format!("{value:?}")).boxed()
}

pub fn erase_as_inner(inner: impl Publisher<Output: Debug, Failure = Failure>) -> Erased {
    only_inner(inner.map(text))
}

fn only_inner(inner: impl Publisher<Output = String, Failure = Failure>) -> Erased {
    Just::new(inner).set_failure_type().flat_map(std::convert::identity).boxed()
}

fn text(value: impl Debug) -> String {
    format!("{value:?}")
}

/// Lets a `try` closure fail on one value.
pub fn unless<T>(bad: i32, value: i32, answer: T) -> Result<T, Failure> {
    if value == bad { Err("refused") } else { Ok(answer) }
}

#[derive(Clone, Copy, Debug)]
enum Ending {
    Finish,
    Fail,
    Cancel,
    Abandon,
}

#[must_use = "nothing is checked until `check`"]
pub struct Case {
    apply: fn(Upstream) -> Erased,
    apply_as_inner: Option<fn(Synchronous) -> Erased>,
    up_front: Demand,
    input: Vec<i32>,
    output: History,
    output_at_finish: History,
    /// The end that the operator makes itself, on the last value of `input`.
    early_end: Option<Signal<String, Failure>>,
}

impl Case {
    pub fn new(apply: fn(Upstream) -> Erased) -> Self {
        Self {
            apply,
            apply_as_inner: None,
            up_front: Demand::NONE,
            input: Vec::new(),
            output: Vec::new(),
            output_at_finish: Vec::new(),
            early_end: None,
        }
    }

    pub fn with_fast_path(self, apply: fn(Synchronous) -> Erased) -> Self {
        Self { apply_as_inner: Some(apply), ..self }
    }

    pub fn asks_up_front(self, up_front: Demand) -> Self {
        Self { up_front, ..self }
    }

    pub fn given(self, input: &[i32]) -> Self {
        Self { input: input.to_vec(), ..self }
    }

    pub fn sends(self, output: &[impl Debug]) -> Self {
        Self { output: output.iter().map(text).map(Signal::Value).collect(), ..self }
    }

    pub fn sends_at_finish(self, result: impl Debug) -> Self {
        Self { output_at_finish: vec![Signal::Value(text(result))], ..self }
    }

    pub fn and_finishes(self) -> Self {
        Self { early_end: Some(Signal::Finished), ..self }
    }

    pub fn and_fails(self) -> Self {
        Self { early_end: Some(Signal::Failure("refused")), ..self }
    }

    #[track_caller]
    pub fn check(self) {
        check_operator(self.apply);
        for pacing in [Pacing::Waits, Pacing::Drops, Pacing::Unknown] {
            assert_eq!((self.apply)(Upstream::with_pacing(pacing)).pacing(), pacing);
        }
        for ending in [Ending::Finish, Ending::Fail, Ending::Cancel, Ending::Abandon] {
            self.with_demand(Demand::UNLIMITED, Demand::NONE, ending);
            self.with_demand(ONE, ONE, ending);
            self.without_demand(ending);
        }
        if let Some(apply_as_inner) = self.apply_as_inner {
            self.in_place(apply_as_inner);
        }
    }

    /// The whole history, if demand never runs out.
    fn history(&self, ending: Ending) -> History {
        let end = match (&self.early_end, ending) {
            (Some(end), _) => vec![end.clone()],
            (None, Ending::Finish) => [&self.output_at_finish[..], &[Signal::Finished]].concat(),
            (None, Ending::Fail) => vec![Signal::Failure("lost")],
            (None, Ending::Cancel) => vec![],
            (None, Ending::Abandon) => vec![Signal::Abandoned],
        };
        [&[Signal::Subscribed], &self.output[..], &end].concat()
    }

    #[track_caller]
    fn with_demand(&self, initial: Demand, returned: Demand, ending: Ending) {
        let upstream = Upstream::new();
        let subscriber = TestSubscriber::new(initial)
            .returning(returned)
            .subscribe_to((self.apply)(upstream.clone()));
        for &value in &self.input {
            assert!(!upstream.is_cancelled(), "it ended before {value}");
            upstream.send(value);
        }
        assert_eq!(upstream.is_cancelled(), self.early_end.is_some());
        if self.early_end.is_none() && !self.up_front.is_unlimited() {
            assert_eq!(upstream.demand(), initial, "demand was lost or made up");
        }
        end(ending, &upstream, &subscriber);
        assert_eq!(subscriber.history(), self.history(ending), "at {initial}, to {ending:?}");
        assert!(subscriber.is_released() && upstream.subscriber_count() == 0);
    }

    #[track_caller]
    fn without_demand(&self, ending: Ending) {
        let upstream = Upstream::new();
        let subscriber = TestSubscriber::attach((self.apply)(upstream.clone()), Demand::NONE);
        self.input.iter().for_each(|&value| upstream.send(value));

        let has_read_all = self.up_front.is_unlimited() || self.input.is_empty();
        let mut calls = vec![Call::Subscribe];
        calls.extend((!self.up_front.is_none()).then_some(Call::Request(self.up_front)));
        calls.extend((has_read_all && self.early_end.is_some()).then_some(Call::Cancel));
        assert_eq!(upstream.history(), calls);

        end(ending, &upstream, &subscriber);
        let mut expected = match ending {
            _ if has_read_all => self.history(ending),
            Ending::Finish | Ending::Cancel => vec![Signal::Subscribed],
            Ending::Fail => vec![Signal::Subscribed, Signal::Failure("lost")],
            Ending::Abandon => vec![Signal::Subscribed, Signal::Abandoned],
        };
        let first_value = expected.iter().position(|signal| matches!(signal, Signal::Value(_)));
        expected.truncate(first_value.unwrap_or(usize::MAX));
        assert_eq!(subscriber.history(), expected, "with no demand, to {ending:?}");

        subscriber.request(Demand::UNLIMITED);
        match ending {
            Ending::Finish => expected = self.history(ending),
            Ending::Fail | Ending::Abandon if has_read_all => expected = self.history(ending),
            _ => {}
        }
        assert_eq!(subscriber.history(), expected, "with late demand, to {ending:?}");
        assert!(subscriber.is_released() && upstream.subscriber_count() == 0);
    }

    /// `flat_map` reads the operator in place until demand runs out, and subscribes to the rest.
    /// Wherever that happens, it must look as if it had subscribed from the start.
    #[track_caller]
    fn in_place(&self, apply_as_inner: fn(Synchronous) -> Erased) {
        for initial in 0..=self.output.len() + 1 {
            let upstream = Upstream::new();
            let subscribed = only_inner((self.apply)(upstream.clone()));
            let subscribed = TestSubscriber::attach(subscribed, Demand::max(initial));
            self.input.iter().for_each(|&value| upstream.send(value));
            upstream.finish();

            let pulled = apply_as_inner(self.input.clone().publisher().set_failure_type());
            let pulled = TestSubscriber::attach(pulled, Demand::max(initial));
            assert_eq!(pulled.history(), subscribed.history(), "in place, at max({initial})");

            pulled.request(Demand::UNLIMITED);
            subscribed.request(Demand::UNLIMITED);
            assert_eq!(pulled.history(), subscribed.history(), "in place, after max({initial})");
        }
    }
}

fn end(ending: Ending, upstream: &Upstream, subscriber: &TestSubscriber<String, Failure>) {
    match ending {
        Ending::Finish => upstream.finish(),
        Ending::Fail => upstream.fail("lost"),
        Ending::Cancel => subscriber.cancel(),
        Ending::Abandon => upstream.abandon(),
    }
}
