//! A relay that is read in place. Each leg is dropped before the next is chosen (rule 16).

use std::mem;

use crate::protocol::{Origin, Pull};
use crate::publishers::Ready;
use crate::{Completion, Never};

/// Reads one pull, and then the one that `follow` makes of its remains and its end.
/// An `Err` from `follow` is the end of both.
pub(crate) enum Chain<V, G, W> {
    First { source: V, follow: G },
    Second(W),
    Ended,
}

impl<V: Pull, G, W: Pull> Chain<V, G, W>
where
    G: FnOnce(V, Completion<V::Failure>) -> Result<W, Completion<W::Failure>>,
{
    #[inline]
    pub(crate) fn new(source: V, follow: G) -> Self {
        Self::First { source, follow }
    }

    /// Returns the end, if nothing follows.
    #[inline]
    fn hand_over(&mut self, end: Completion<V::Failure>) -> Option<Completion<W::Failure>> {
        let Self::First { source, follow } = mem::replace(self, Self::Ended) else {
            unreachable!("only the first leg hands over")
        };
        follow(source, end).map(|second| *self = Self::Second(second)).err()
    }
}

impl<V: Pull, G, W: Pull<Output = V::Output>> Pull for Chain<V, G, W>
where
    G: FnOnce(V, Completion<V::Failure>) -> Result<W, Completion<W::Failure>>,
    G: Send + 'static,
{
    type Output = W::Output;
    type Failure = W::Failure;

    #[inline]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<W::Output>) -> bool,
    ) -> Option<Completion<W::Failure>> {
        if let Self::First { source, .. } = self {
            let end = source.read(&mut each)?;
            if let Some(end) = self.hand_over(end) {
                return Some(end);
            }
            each(None).then_some(())?;
        }
        if let Self::Second(second) = self { second.read(each) } else { None }
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<W::Failure>> {
        if let Self::First { source, .. } = self {
            let end = source.known_end()?;
            if let Some(end) = self.hand_over(end) {
                return Some(end);
            }
        }
        if let Self::Second(second) = self { second.known_end() } else { None }
    }

    fn origin(&self) -> Origin {
        match self {
            Self::First { source, .. } => source.origin(),
            Self::Second(second) => second.origin(),
            Self::Ended => Origin::Finite,
        }
    }
}

/// The pull that `make` returns when it is first needed.
#[inline]
pub(crate) fn lazily<W: Pull>(
    make: impl FnOnce() -> W + Send + 'static,
) -> impl Pull<Output = W::Output, Failure = W::Failure> {
    Chain::new(Ready::<W::Output, Never>(None), |_, _| Ok(make()))
}

/// Reads `source`, and ends with what `change` makes of its end.
#[inline]
pub(crate) fn map_end<V: Pull>(
    source: V,
    change: impl FnOnce(Completion<V::Failure>) -> Completion<V::Failure> + Send + 'static,
) -> impl Pull<Output = V::Output, Failure = V::Failure> {
    Chain::new(source, |source, end| {
        drop(source);
        Err::<Ready<_, _>, _>(change(end))
    })
}

/// Reads any number of pulls. `next` is told how the last one ended, which at first is a finish, and
/// makes another or the end of all.
pub(crate) struct Legs<V: Pull, G> {
    /// Or how the last one ended.
    leg: Result<V, Completion<V::Failure>>,
    next: G,
}

impl<V: Pull, G: FnMut(Completion<V::Failure>) -> Result<V, Completion<V::Failure>>> Legs<V, G> {
    #[inline]
    pub(crate) fn new(next: G) -> Self {
        Self { leg: Err(Completion::Finished), next }
    }
}

impl<V: Pull, G> Pull for Legs<V, G>
where
    G: FnMut(Completion<V::Failure>) -> Result<V, Completion<V::Failure>> + Send + 'static,
{
    type Output = V::Output;
    type Failure = V::Failure;

    #[inline]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<V::Output>) -> bool,
    ) -> Option<Completion<V::Failure>> {
        loop {
            if let Ok(leg) = &mut self.leg {
                self.leg = Err(leg.read(&mut each)?);
            }
            if let Err(end) = mem::replace(&mut self.leg, Err(Completion::Finished)) {
                match (self.next)(end) {
                    Ok(leg) => self.leg = Ok(leg),
                    Err(end) => return Some(end),
                }
            }
            each(None).then_some(())?;
        }
    }

    /// The legs that follow may be empty and endless in number, so it takes steps to tell.
    fn known_end(&mut self) -> Option<Completion<V::Failure>> {
        self.leg = Err(self.leg.as_mut().ok()?.known_end()?);
        None
    }

    fn origin(&self) -> Origin {
        Origin::Inners
    }
}
