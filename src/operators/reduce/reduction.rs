//! A reducer that is read in place.

use std::ops::ControlFlow;

use super::reducer::Reducer;
use crate::Completion;
use crate::protocol::{Origin, Pull};

/// Empty once the result is known.
pub(super) struct Reduction<V, R>(Option<(V, R)>);

impl<V, R> Reduction<V, R> {
    #[inline]
    pub(super) fn new(source: V, reducer: R) -> Self {
        Self(Some((source, reducer)))
    }
}

impl<V: Pull, R> Pull for Reduction<V, R>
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
        let Some((source, reducer)) = &mut self.0 else { return Some(Completion::Finished) };
        let mut answer = None;
        let end = source.read(
            #[inline(always)]
            |value| match value.map(|value| reducer.add(value)) {
                Some(ControlFlow::Break(result)) => {
                    answer = Some(result);
                    false
                }
                _ => each(None),
            },
        );
        let (source, reducer) = self.0.take_if(|_| answer.is_some() || end.is_some())?;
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
            Ok(output) => each(output).then_some(Completion::Finished),
            Err(failure) => Some(Completion::Failure(failure)),
        }
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<V::Failure>> {
        self.0.is_none().then_some(Completion::Finished)
    }

    fn origin(&self) -> Origin {
        self.0.as_ref().map_or(Origin::Finite, |(source, _)| source.origin())
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        self.0.as_ref().is_none_or(|(source, _)| source.ends_within(steps))
    }
}
