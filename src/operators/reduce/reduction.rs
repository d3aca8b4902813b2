//! A reducer that is read in place.

use std::ops::ControlFlow;

use super::reducer::Reducer;
use crate::Completion;
use crate::protocol::watch::Tally;
use crate::protocol::{Origin, Pull};

pub(super) struct Reduction<V, R, Y> {
    /// Absent once the result is known.
    open: Option<(V, R)>,
    gathered: Option<Y>,
}

impl<V: Pull, R: Reducer<V::Output, V::Failure>, Y: Tally> Reduction<V, R, Y> {
    #[inline]
    pub(super) fn new(source: V, reducer: R, tally: &Y) -> Self {
        Self { open: Some((source, reducer)), gathered: R::GATHERS.then(|| tally.share()) }
    }
}

impl<V: Pull, R, Y: Tally> Pull for Reduction<V, R, Y>
where
    R: Reducer<V::Output, V::Failure, Output: Send + 'static> + Send + 'static,
{
    type Output = R::Output;
    type Failure = V::Failure;

    #[inline]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<R::Output>) -> bool,
    ) -> Option<Completion<V::Failure>> {
        let Some((source, reducer)) = &mut self.open else { return Some(Completion::Finished) };
        let mut answer = None;
        let end = source.read(
            #[inline(always)]
            |value| match value.map(|value| reducer.add(value)) {
                Some(ControlFlow::Break(result)) => {
                    answer = Some(result);
                    false
                }
                added => {
                    if let (Some(_), Some(tally)) = (added, &self.gathered) {
                        tally.note_held(|held| held + 1);
                    }
                    each(None)
                }
            },
        );
        let (source, reducer) = self.open.take_if(|_| answer.is_some() || end.is_some())?;
        drop(source);
        let result = match (answer, end) {
            (Some(result), _) => {
                drop(reducer);
                result.map(Some)
            }
            (None, Some(Completion::Failure(failure))) => {
                drop(reducer);
                Err(failure)
            }
            (None, _) => Ok(reducer.finish()),
        };
        match result {
            Ok(output) => {
                self.gathered.iter().for_each(|tally| tally.note_held(|_| 0));
                each(output).then_some(Completion::Finished)
            }
            Err(failure) => Some(Completion::Failure(failure)),
        }
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<V::Failure>> {
        self.open.is_none().then_some(Completion::Finished)
    }

    fn origin(&self) -> Origin {
        self.open.as_ref().map_or(Origin::Finite, |(source, _)| source.origin())
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        self.open.as_ref().is_none_or(|(source, _)| source.ends_within(steps))
    }
}
