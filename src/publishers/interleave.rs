//! Pulls of pulls: the form in which the flattening operators and `merge` are read in place.
//!
//! An inner that is short runs to its end at once, which makes nested loops and allocates nothing.
//! One that outlasts a turn goes to the back of a line, in which the outer has a place too (rule 15).

use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};

use crate::primitives::fairness::{Refund, TURN};
use crate::protocol::{Origin, Pull, Pulled};
use crate::{Completion, Demand};

pub(crate) struct Interleave<V: Pull, F, W, H> {
    /// The inner whose turn it is, and how many steps that has left.
    current: Option<(W, usize, Refund)>,
    line: Option<Box<Line<W, V::Failure>>>,
    /// Absent once it has ended, or anything has failed.
    outer: Option<V>,
    open: F,
    max_inners: Demand,
    short: H,
}

/// How a short inner is read.
pub(crate) trait Short: Send + 'static {
    fn read<W: Pull>(
        &self,
        inner: &mut W,
        each: impl FnMut(Option<W::Output>) -> bool,
    ) -> Option<Completion<W::Failure>>;
}

/// In a loop of its own, which is fastest.
pub(crate) struct Nested;

/// Where inners may be nested deeply. With a loop for each length, the code would double at each level.
pub(crate) struct Stepwise;

impl Short for Nested {
    #[inline(always)]
    fn read<W: Pull>(
        &self,
        inner: &mut W,
        each: impl FnMut(Option<W::Output>) -> bool,
    ) -> Option<Completion<W::Failure>> {
        inner.read(each)
    }
}

impl Short for Stepwise {
    #[inline]
    fn read<W: Pull>(
        &self,
        inner: &mut W,
        mut each: impl FnMut(Option<W::Output>) -> bool,
    ) -> Option<Completion<W::Failure>> {
        loop {
            if let Break(end) = inner.pull().show(&mut each) {
                return end;
            }
        }
    }
}

struct Line<W, E> {
    paused: VecDeque<W>,
    turn: Turn,
    /// It waits until each paused inner has had one more turn (rule 14).
    failure: Option<E>,
}

enum Turn {
    /// With this many steps left, its inners' included.
    Outer(usize),
    /// Of this many more of the paused inners.
    Inners(usize),
}

impl<W, E> Line<W, E> {
    #[cold]
    fn with(line: Option<Box<Self>>, inner: W) -> Box<Self> {
        let mut line = line.map_or_else(
            || Box::new(Self { paused: VecDeque::new(), turn: Turn::Outer(TURN), failure: None }),
            |mut line| {
                line.charge(TURN);
                line
            },
        );
        line.paused.push_back(inner);
        line
    }

    #[inline]
    fn charge(&mut self, steps: usize) {
        if let Turn::Outer(left) = &mut self.turn {
            *left = left.saturating_sub(steps);
        }
    }

    /// The inner to go on with, or the failure, unless it is for the outer to take a step.
    #[cold]
    fn next(&mut self, room: Demand) -> Option<Result<W, E>> {
        loop {
            self.turn = match self.turn {
                Turn::Outer(left) if left > 0 && Demand::max(self.paused.len()) < room => {
                    self.charge(1);
                    return None;
                }
                Turn::Outer(_) => Turn::Inners(self.paused.len()),
                Turn::Inners(0) if self.failure.is_some() => return self.failure.take().map(Err),
                Turn::Inners(0) if self.paused.is_empty() => return None,
                Turn::Inners(0) => Turn::Outer(TURN),
                Turn::Inners(left) => {
                    self.turn = Turn::Inners(left - 1);
                    return self.paused.pop_front().map(Ok);
                }
            };
        }
    }

    #[cold]
    fn fail(&mut self, failure: E) {
        if self.failure.is_none() {
            (self.failure, self.turn) = (Some(failure), Turn::Inners(self.paused.len()));
        }
    }
}

impl<V: Pull, F: FnMut(V::Output) -> W, W: Pull<Failure = V::Failure>, H: Short>
    Interleave<V, F, W, H>
{
    #[inline]
    pub(crate) fn new(outer: V, max_inners: Demand, short: H, open: F) -> Self {
        Self { current: None, line: None, outer: Some(outer), open, max_inners, short }
    }

    /// Reads the outer and its short inners, for as long as it has nobody to make way for.
    ///
    /// Breaks with what `read` is to return, or goes on with an inner that has not ended.
    #[inline(always)]
    fn read_short(
        &mut self,
        each: &mut impl FnMut(Option<W::Output>) -> bool,
    ) -> ControlFlow<Option<Completion<V::Failure>>, Option<W>> {
        let Some(outer) = &mut self.outer else { return Break(Some(Completion::Finished)) };
        let (mut goes_on, mut failure, mut unfinished) = (true, None, None);
        let end = outer.read(|value| {
            let inner = value.map(&mut self.open);
            goes_on = each(None);
            let Some(mut inner) = inner else { return goes_on };
            let is_short = goes_on && inner.ends_within(TURN);
            let end = is_short.then(|| {
                self.short.read(&mut inner, |value| {
                    goes_on = each(value);
                    goes_on
                })
            });
            match end.flatten() {
                Some(Completion::Finished) => return true,
                None => unfinished = Some(inner),
                failed => failure = failed,
            }
            false
        });
        match end.or(failure) {
            None if goes_on => Continue(unfinished),
            end => {
                self.current = unfinished.map(Self::fresh_turn);
                Break(end)
            }
        }
    }

    #[inline]
    fn fresh_turn(inner: W) -> (W, usize, Refund) {
        (inner, TURN, Refund::NEW)
    }

    /// Reads an inner for the steps that are left of its turn. Breaks with what `read` is to return.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_turn(
        &mut self,
        (mut inner, mut left, mut refund): (W, usize, Refund),
        each: &mut impl FnMut(Option<W::Output>) -> bool,
    ) -> ControlFlow<Option<Completion<V::Failure>>> {
        let mut goes_on = true;
        let end = inner.read(|value| {
            left -= 1;
            refund.note(value.is_none());
            goes_on = each(value);
            goes_on && left > 0
        });
        if end.is_none() && left == 0 {
            left = refund.claim(&inner);
        }
        match end {
            None if left > 0 => {
                self.current = Some((inner, left, refund));
                return if goes_on { Continue(()) } else { Break(None) };
            }
            None if !goes_on => {
                self.line = Some(Line::with(self.line.take(), inner));
                return Break(None);
            }
            _ => {}
        }
        match end.or_else(|| inner.known_end()) {
            None => self.line = Some(Line::with(self.line.take(), inner)),
            Some(Completion::Finished) => {
                self.line.iter_mut().for_each(|line| line.charge(TURN - left));
            }
            Some(failure) => {
                drop(inner);
                if let Some(failure) = self.end_outer(failure) {
                    return Break(Some(failure));
                }
            }
        }
        Continue(())
    }

    /// Takes a step of the outer, or the next inner from the line.
    #[inline]
    fn next_in_line(&mut self) -> Pulled<W, V::Failure> {
        let room = if self.outer.is_some() { self.max_inners } else { Demand::NONE };
        match self.line.as_mut().and_then(|line| line.next(room)) {
            Some(Ok(inner)) => return Pulled::Value(inner),
            Some(Err(failure)) => return Pulled::Ended(Completion::Failure(failure)),
            None => _ = self.line.take_if(|line| line.paused.is_empty()),
        }
        match self.outer.as_mut().map(V::pull) {
            Some(Pulled::Value(value)) => Pulled::Value((self.open)(value)),
            Some(Pulled::Ended(end)) => self.end_outer(end).map_or(Pulled::Skipped, Pulled::Ended),
            Some(Pulled::Skipped) | None => Pulled::Skipped,
        }
    }

    /// Returns `end`, unless it has to wait for the line.
    #[inline]
    fn end_outer(&mut self, end: Completion<V::Failure>) -> Option<Completion<V::Failure>> {
        self.outer = None;
        match (&mut self.line, end) {
            (None, end) => return Some(end),
            (Some(line), Completion::Failure(failure)) => line.fail(failure),
            (Some(_), Completion::Finished) => {}
        }
        None
    }
}

impl<V: Pull, F, W: Pull<Failure = V::Failure>, H: Short> Pull for Interleave<V, F, W, H>
where
    F: FnMut(V::Output) -> W + Send + 'static,
{
    type Output = W::Output;
    type Failure = V::Failure;

    #[inline]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<W::Output>) -> bool,
    ) -> Option<Completion<V::Failure>> {
        loop {
            if self.current.is_none() && self.line.is_none() {
                match self.read_short(&mut each) {
                    Break(end) => return end,
                    // In a loop of its own, the compiler knows which leg comes first.
                    Continue(Some(inner)) if const { W::HAS_LEGS } => {
                        match self.read_turn(Self::fresh_turn(inner), &mut each) {
                            Break(end) => return end,
                            Continue(()) => continue,
                        }
                    }
                    Continue(inner) => self.current = inner.map(Self::fresh_turn),
                }
            } else if self.current.is_none() {
                match self.next_in_line() {
                    Pulled::Value(inner) => self.current = Some(Self::fresh_turn(inner)),
                    Pulled::Skipped => {}
                    Pulled::Ended(end) => return Some(end),
                }
                each(None).then_some(())?;
            }
            if let Some(turn) = self.current.take()
                && let Break(end) = self.read_turn(turn, &mut each)
            {
                return end;
            }
        }
    }

    /// What is left of the outer may open only empty inners, so it takes steps to tell.
    fn known_end(&mut self) -> Option<Completion<V::Failure>> {
        let end = self.current.as_mut()?.0.known_end()?;
        self.current = None;
        if let Completion::Finished = end { None } else { self.end_outer(end) }
    }

    fn origin(&self) -> Origin {
        Origin::Inners
    }
}
