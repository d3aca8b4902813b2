//! Reading a pipeline in place: with no subscription, no lock and no allocation.
//!
//! Any pipeline without time or threads, over sources that have their values at hand, turns into a
//! [`Pull`]. Each core of operators has one such form. What is left of a pull can be subscribed to
//! at any point, so a reader that has to wait falls back on the general path.
//!
//! These types are `pub` because hidden items of `Publisher` name them. No path exports them.

use std::marker::PhantomData;
use std::ops::ControlFlow;

use super::{Completion, Never, Pacing, Subscriber};

/// A pipeline that has its next signal ready whenever it is asked.
///
/// It works in *steps*, each of which advances at most one source and makes at most one value. No
/// method is called again once any has reported the end. A pull that has not been read has run no
/// closure, and one that is dropped drops its inner parts first (rule 16).
pub trait Pull: Send + 'static {
    type Output: Send + 'static;
    type Failure: Send + 'static;

    /// Whether a step may run an operator's closure, after which the reader looks for a cancel
    /// again. A bare source spares the hottest loops that second look.
    const CALLS_BACK: bool = true;

    /// Whether a step may make no value.
    const MAY_SKIP: bool = true;

    /// Whether it is one result that is already there, so that taking it runs no user code.
    const IS_RESULT: bool = false;

    /// Whether it reads one pull and then another. Only the speed of its reader depends on it.
    const HAS_LEGS: bool = false;

    /// The pacing of what it may come to that cannot be read in place, if there may be such a thing.
    /// Only a reader that asked `Publisher::starts_in_place` meets one.
    const REST: Option<Pacing> = None;

    /// Takes one step. A pull implements this or `read`, or both.
    #[inline(always)]
    fn pull(&mut self) -> Pulled<Self::Output, Self::Failure> {
        let mut made = None;
        let end = self.read(|value| {
            made = value;
            false
        });
        end.map_or_else(|| made.map_or(Pulled::Skipped, Pulled::Value), Pulled::Ended)
    }

    /// Takes steps, and shows `each` what they make, until that returns `false` or the end comes.
    ///
    /// This is to `pull` what `try_for_each` is to `next`: nested pipelines become nested loops.
    #[inline(always)]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<Self::Output>) -> bool,
    ) -> Option<Completion<Self::Failure>> {
        loop {
            // The compiler unrolls a counted loop when its body is small, and never an endless one.
            for _ in 0..4 {
                if let ControlFlow::Break(end) = self.pull().show(&mut each) {
                    return end;
                }
            }
        }
    }

    /// The completion, if it is known to come next without reading ahead.
    fn known_end(&mut self) -> Option<Completion<Self::Failure>>;

    /// Where its values are coming from just now, which decides how long a turn it gets (rule 15).
    fn origin(&self) -> Origin {
        if self.ends_within(FINITE) { Origin::Finite } else { Origin::Unbounded }
    }

    /// Whether it ends within `steps`, so that its reader need not count them.
    fn ends_within(&self, _steps: usize) -> bool {
        false
    }

    /// Whether it has come to its `REST`. Its steps make nothing from then on.
    fn is_suspended(&self) -> bool {
        false
    }

    /// Subscribes to what is left of a result, or of a pull that has a `REST`, whether or not it has come to that.
    fn resume(self, _subscriber: impl Subscriber<Input = Self::Output, Failure = Self::Failure>)
    where
        Self: Sized,
    {
        unreachable!("only a result, or a pull that has a `REST`, is resumed")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A source that knows its length.
    Finite,
    /// One that may never end.
    Unbounded,
    /// One publisher after another, each of which takes steps to start.
    Inners,
}

/// The greatest length that is not that of a range which stands in for an endless one.
pub(crate) const FINITE: usize = u32::MAX as usize - 1;

#[derive(Debug)]
pub enum Pulled<T, E> {
    Value(T),
    /// The step made no value. Saying so, rather than looping, lets the reader notice a cancel.
    Skipped,
    Ended(Completion<E>),
}

impl<T, E> Pulled<T, E> {
    /// Passes a step to the `each` of [`Pull::read`], and breaks with what that is to return.
    #[inline(always)]
    pub(crate) fn show(
        self,
        each: &mut impl FnMut(Option<T>) -> bool,
    ) -> ControlFlow<Option<Completion<E>>> {
        let value = match self {
            Self::Value(value) => Some(value),
            Self::Skipped => None,
            Self::Ended(completion) => return ControlFlow::Break(Some(completion)),
        };
        if each(value) { ControlFlow::Continue(()) } else { ControlFlow::Break(None) }
    }
}

/// A pull of any type.
trait DynPull<T, E>: Send {
    fn step(&mut self) -> Pulled<T, E>;
    fn steps(&mut self, each: &mut dyn FnMut(Option<T>) -> bool) -> Option<Completion<E>>;
    fn end_if_known(&mut self) -> Option<Completion<E>>;
    fn current_origin(&self) -> Origin;
    fn is_within(&self, steps: usize) -> bool;
}

impl<V: Pull> DynPull<V::Output, V::Failure> for V {
    fn step(&mut self) -> Pulled<V::Output, V::Failure> {
        self.pull()
    }

    fn steps(
        &mut self,
        each: &mut dyn FnMut(Option<V::Output>) -> bool,
    ) -> Option<Completion<V::Failure>> {
        self.read(each)
    }

    fn end_if_known(&mut self) -> Option<Completion<V::Failure>> {
        self.known_end()
    }

    fn current_origin(&self) -> Origin {
        self.origin()
    }

    fn is_within(&self, steps: usize) -> bool {
        self.ends_within(steps)
    }
}

pub(crate) struct BoxPull<T, E>(Box<dyn DynPull<T, E>>);

impl<T, E> BoxPull<T, E> {
    #[inline]
    pub(crate) fn new(pull: impl Pull<Output = T, Failure = E>) -> Self {
        Self(Box::new(pull))
    }
}

impl<T: Send + 'static, E: Send + 'static> Pull for BoxPull<T, E> {
    type Output = T;
    type Failure = E;

    #[inline]
    fn pull(&mut self) -> Pulled<T, E> {
        self.0.step()
    }

    #[inline]
    fn read(&mut self, mut each: impl FnMut(Option<T>) -> bool) -> Option<Completion<E>> {
        self.0.steps(&mut each)
    }

    fn known_end(&mut self) -> Option<Completion<E>> {
        self.0.end_if_known()
    }

    fn origin(&self) -> Origin {
        self.0.current_origin()
    }

    fn ends_within(&self, steps: usize) -> bool {
        self.0.is_within(steps)
    }
}

/// The pull of a publisher that has none.
pub(super) struct NoPull<T, E>(Never, PhantomData<fn() -> (T, E)>);

impl<T, E> NoPull<T, E> {
    pub(super) fn absent() -> Self {
        unreachable!("only a publisher that can be read in place is asked for its pull")
    }
}

impl<T: Send + 'static, E: Send + 'static> Pull for NoPull<T, E> {
    type Output = T;
    type Failure = E;

    fn pull(&mut self) -> Pulled<T, E> {
        match self.0 {}
    }

    fn known_end(&mut self) -> Option<Completion<E>> {
        match self.0 {}
    }
}
