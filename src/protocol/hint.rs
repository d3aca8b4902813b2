use std::num::NonZeroUsize;
use std::ptr::NonNull;

/// What a subscriber tells its publisher beside its demand, through
/// [`Subscription::hint`](super::Subscription::hint).
///
/// A subscription that wraps another should pass every hint on, in order with the requests. One
/// that does not is still correct, but ends the reach of [rules 14 and 15](crate::manual::rules).
///
/// ```
/// use penstock::Hint;
/// use penstock::prelude::*;
/// use penstock::publishers::channel;
/// use penstock::testing::{Signal::*, TestSubscriber};
///
/// struct Promising<S>(S);
///
/// impl<S: Subscriber> Subscriber for Promising<S> {
///     type Input = S::Input;
///     type Failure = S::Failure;
///
///     fn receive_subscription(&mut self, subscription: AnySubscription) {
///         subscription.hint(Hint::READS_TO_END);
///         self.0.receive_subscription(subscription);
///     }
///
///     fn receive(&mut self, input: S::Input) -> Demand {
///         self.0.receive(input)
///     }
///
///     fn receive_completion(self, completion: Completion<S::Failure>) {
///         self.0.receive_completion(completion);
///     }
/// }
///
/// let (sender, lines) = channel(8);
/// let reader = TestSubscriber::new(Demand::NONE);
/// lines.subscribe(Promising(reader.subscriber()));
/// sender.send("last words").unwrap();
/// sender.fail("lost");
///
/// reader.request(Demand::max(1));
/// assert_eq!(reader.history(), [Subscribed, Value("last words"), Failure("lost")]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a hint does nothing until it is given to a subscription"]
pub struct Hint {
    pub(crate) intent: Option<Intent>,
    /// Where a source that loops may give up its turn.
    pub(crate) scope: Option<Scope>,
}

impl Hint {
    /// The subscriber limits its demand only to pace the publisher, and will ask for the rest by
    /// itself. A failure then waits behind the values that were accepted before it.
    pub const READS_TO_END: Self = Self::of(Intent::ReadsOn);

    /// Says nothing.
    pub(crate) const NONE: Self = Self { intent: None, scope: None };

    pub(crate) const fn of(intent: Intent) -> Self {
        Self { intent: Some(intent), scope: None }
    }

    /// Whether a failure should wait behind held values from now on, or `None` if this hint is
    /// about something else. It is for a publisher of your own that holds values.
    ///
    /// ```
    /// assert_eq!(penstock::Hint::READS_TO_END.reads_to_end(), Some(true));
    /// ```
    #[must_use]
    pub fn reads_to_end(self) -> Option<bool> {
        self.intent.map(Intent::reads_on)
    }

    /// One hint that says what this and then `later` do.
    pub(crate) fn then(self, later: Self) -> Self {
        Self { intent: later.intent.or(self.intent), scope: later.scope.or(self.scope) }
    }
}

/// What a subscriber's demand says about what it wants (rule 14).
///
/// [`Limited`](Self::Limited) is announced after the request that it belongs to, and the others
/// before, so a publisher never sees less than the truth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Intent {
    /// It wants what it has asked for.
    #[default]
    Limited,
    /// It wants more than it has asked for, and will ask by itself.
    ReadsOn,
    /// It would ask for everything, but can use no more than it has asked for.
    Capped,
    /// It can use no more than it has asked for, and would not ask for everything if it could.
    Exact,
}

impl Intent {
    #[inline]
    pub(crate) fn reads_on(self) -> bool {
        self != Self::Limited
    }

    /// Whether nothing is gained by reading ahead.
    #[inline]
    pub(crate) fn has_cap(self) -> bool {
        matches!(self, Self::Capped | Self::Exact)
    }
}

/// Something that gives the sources which it calls a turn each (rule 15), and how long that is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scope(pub(crate) NonZeroUsize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TurnLength {
    /// It counts the source's own values, so that a short source is never interrupted.
    Own,
    /// Twice that, for an owner that counts the values too and has to be the first to stop them.
    Long,
    /// It also counts what they cause further down. For where an interruption changes no order.
    Inclusive,
    /// As `Own`, but a source that knows its length runs to its end. For where an interruption
    /// changes the values.
    WholeIfFinite,
}

impl Scope {
    /// The owner's alignment leaves these bits of its address for the length.
    const LENGTH_BITS: usize = 3;

    #[inline]
    pub(crate) fn new<T>(owner: &T, length: TurnLength) -> Self {
        const { assert!(align_of::<T>() > Self::LENGTH_BITS) };
        Self(NonNull::from(owner).addr() | length as usize)
    }

    pub(crate) fn with_own_turns(self) -> Self {
        NonZeroUsize::new(self.owner() | TurnLength::Own as usize).map_or(self, Self)
    }

    #[inline]
    pub(crate) fn owner(self) -> usize {
        self.0.get() & !Self::LENGTH_BITS
    }

    #[inline]
    pub(crate) fn turn_length(self) -> TurnLength {
        match self.0.get() & Self::LENGTH_BITS {
            0 => TurnLength::Own,
            1 => TurnLength::Long,
            2 => TurnLength::Inclusive,
            _ => TurnLength::WholeIfFinite,
        }
    }

    /// Whether a source that knows its length runs to its end here.
    #[inline]
    pub(crate) fn spares_finite(self) -> bool {
        self.turn_length() == TurnLength::WholeIfFinite
    }
}
