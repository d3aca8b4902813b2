//! What an operator is called, where it was built, and how its books are kept.

use std::any::type_name;
use std::panic::Location;
use std::{fmt, ptr};

/// All that an operator says about itself. `site!` makes one.
///
/// It is `pub` because hidden items of `Publisher` name it. No path exports it.
#[derive(Clone, Copy)]
pub struct Site {
    pub(crate) kind: &'static Kind,
    pub(crate) location: Option<&'static Location<'static>>,
}

pub(crate) struct Kind {
    /// A function, because the name of a type is not a constant.
    pub(crate) name: fn() -> &'static str,
    pub(crate) flow: Flow,
}

/// How what an operator delivers relates to what it receives.
///
/// Only the values between operators are counted. This tells what became of the difference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flow {
    /// It has no input.
    Source,
    /// It passes each value on, so the difference is held.
    Queues,
    /// What it does not say that it holds, it has left out by design.
    Thins,
    /// As `Thins`, and nothing passes before its first input has sent a value.
    Steered,
    /// As `Thins`, and nothing passes before every input has sent a value.
    Samples,
    /// What it does not say that it holds has gone into other values, or into inner publishers.
    Combines,
    /// As `Combines`, once every input has sent a value.
    Pairs,
    /// Each value takes one from every input.
    Zips,
    /// It holds everything for the one value that it sends.
    Gathers,
    /// One of the subscribers of a shared upstream.
    Shares,
    /// A diagnosis, whose inputs are its subscribers.
    Root,
    /// The subscriber of a diagnosed pipeline.
    Subscriber,
    /// A part that an operator subscribes to for itself. What it waits for is shown as the operator's.
    Internal,
    /// A user's own. Its books are kept as for `Combines`.
    Custom,
}

impl Site {
    #[inline]
    #[track_caller]
    pub(crate) const fn here(kind: &'static Kind) -> Self {
        Self { kind, location: Some(Location::caller()) }
    }

    /// For a user's publisher or machine.
    #[inline]
    pub(crate) fn of_type<T: ?Sized>() -> Self {
        Self { kind: const { &Kind { name: type_name::<T>, flow: Flow::Custom } }, location: None }
    }

    #[inline]
    #[track_caller]
    pub(crate) fn at_caller(self) -> Self {
        Self::here(self.kind)
    }

    pub(super) fn or_at(self, location: Option<&'static Location<'static>>) -> Self {
        Self { location: self.location.or(location), ..self }
    }

    /// For a part that the library makes for itself.
    pub(crate) const fn nowhere(self) -> Self {
        Self { location: None, ..self }
    }

    /// That of the subscribers of the diagnosis that has this one.
    pub(super) fn of_subscriber(self) -> Self {
        Self { location: self.location, ..site!("subscriber", Subscriber) }
    }

    /// Equal sites are most often that too, unless the compiler has made their constants twice.
    #[inline]
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        let address = |site: &Self| (ptr::from_ref(site.kind), site.location.map(ptr::from_ref));
        address(self) == address(other)
    }

    fn is_written_as(&self, other: &Self) -> bool {
        self.location == other.location && (self.kind.name)() == (other.kind.name)()
    }

    /// Of a type, the name without its path and parameters.
    pub(crate) fn name(self) -> &'static str {
        let name = (self.kind.name)();
        if self.kind.flow != Flow::Custom {
            return name;
        }
        name.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or(name)
    }

    /// Whether it names one of the library's own machines, which would mean nothing to a user.
    pub(crate) fn is_internal(self) -> bool {
        (self.kind.name)().starts_with(concat!(env!("CARGO_CRATE_NAME"), "::"))
    }
}

impl PartialEq for Site {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is_copy_of(other) || self.is_written_as(other)
    }
}

impl fmt::Debug for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.name())?;
        self.location.map_or(Ok(()), |at| write!(f, " at {}:{}", at.file(), at.line()))
    }
}
