//! Bounds that say no more than the plain ones, but whose compiler errors name the cure.
//!
//! Each is implemented for every type that meets it, so generic code writes the plain bound.

use super::{Never, Publisher};

/// A publisher whose failure type is `E`: the same as `Publisher<Failure = E>`.
#[diagnostic::on_unimplemented(
    message = "expected a publisher that fails with `{E}`",
    label = "publishers that are combined must have the same failure type",
    note = "give one that cannot fail a failure type with `.set_failure_type()`",
    note = "convert another failure type with `.map_error(..)` or `.err_into()`",
    note = "`Infallible` is `Never`: make a failure a value with `.results()`, or `.catch(..)` it",
    note = "if this is no publisher at all, use `map`, or wrap it in `Just::new(..)`"
)]
pub trait FailsWith<E>: Publisher<Failure = E> {}

#[diagnostic::do_not_recommend]
impl<P: Publisher<Failure = E>, E> FailsWith<E> for P {}

/// A publisher that cannot fail: the same as `Publisher<Failure = Never>`.
#[diagnostic::on_unimplemented(
    message = "this publisher can fail, and the failure would be ignored",
    label = "needs a publisher whose `Failure` is `Never`",
    note = "to see the failure, use `sink_with_completion(on_value, on_completion)`",
    note = "to handle it first, use `catch`, `replace_error` or `results`",
    note = "to change its type, use `map_error` or `err_into`"
)]
pub trait CannotFail: Publisher<Failure = Never> {}

#[diagnostic::do_not_recommend]
impl<P: Publisher<Failure = Never>> CannotFail for P {}

/// A publisher that can be subscribed to more than once: the same as `Publisher + Clone`.
#[diagnostic::on_unimplemented(
    message = "this publisher is not `Clone`, so it cannot be subscribed to again",
    label = "needs a clone of the publisher for each subscription",
    note = "put what its closures capture in an `Arc`, or build it afresh in `Deferred::new(..)`",
    note = "a function that returns it must say `impl Publisher<..> + Clone`",
    note = "if one subscription is enough, use `.single_use()` first, or `.boxed()` for `.erase()`"
)]
pub trait Resubscribable: Publisher + Clone {}

#[diagnostic::do_not_recommend]
impl<P: Publisher + Clone> Resubscribable for P {}

/// A closure that may be called on another thread: the same as `Send`.
#[diagnostic::on_unimplemented(
    message = "this closure cannot be sent between threads safely, and a sink may run on any",
    label = "captures something that is not `Send`, such as an `Rc`",
    note = "on a `RunLoop`, write `main.sink(publisher, closure)`, with no `receive_on`",
    note = "elsewhere, share the state with an `Arc` and a `Mutex`"
)]
pub trait SendClosure: Send {}

#[diagnostic::do_not_recommend]
impl<F: Send> SendClosure for F {}
