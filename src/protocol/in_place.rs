//! Whether a publisher can be read in place, and by whom.
//!
//! A pull may stand in for a subscription only where nobody could tell the two apart. Each operator
//! works that out from its inputs, with the rule here that fits how it reads them.

use super::{Demand, Publisher};

/// How deeply erased publishers may nest in a pull, for each level takes stack (rule 8).
const MAX_ERASURES: u8 = 16;

/// For whom a publisher's pull gives what a subscription would. Each constant includes those before it.
///
/// It is `pub` because hidden items of `Publisher` name it. No path exports it.
#[derive(Clone, Copy, Debug)]
pub struct InPlace {
    rank: u8,
    /// Whether it sends one value and finishes, or else sends none.
    is_single: bool,
    /// Whether it may come to another end if it is asked for a value beyond its last.
    has_two_ends: bool,
    erasures: u8,
}

impl InPlace {
    /// It has none.
    pub(crate) const NO: Self =
        Self { rank: 0, is_single: false, has_two_ends: false, erasures: 0 };

    /// For a reader that asks for everything at once.
    pub(crate) const UNLIMITED: Self = Self { rank: 1, ..Self::NO };

    /// For a reader whose demand never runs out. If it did, a subscription would give other values, or
    /// another order.
    pub(crate) const STEADY: Self = Self { rank: 2, ..Self::NO };

    /// For a reader that goes on to the end. A subscription would work ahead of demand, as a reducer
    /// does, and a pull does not.
    pub(crate) const TO_THE_END: Self = Self { rank: 3, ..Self::NO };

    /// For any reader.
    pub(crate) const ALWAYS: Self = Self { rank: 4, ..Self::NO };

    /// The same, for one result, or for an operator that makes no more than one of it.
    pub(crate) const SINGLE: Self = Self { is_single: true, ..Self::ALWAYS };

    /// That of `publisher` once it is erased.
    #[inline]
    pub(super) fn erased<P: Publisher>(publisher: &P) -> Self {
        let inside = P::in_place(publisher);
        Self { erasures: inside.erasures + 1, ..inside }
            .only_if(P::MAY_BE_IN_PLACE && inside.erasures < MAX_ERASURES)
    }

    #[inline]
    pub(crate) const fn suits(self, reader: Self) -> bool {
        self.rank >= reader.rank
    }

    #[inline]
    pub(crate) const fn is_possible(self) -> bool {
        self.suits(Self::UNLIMITED)
    }

    /// The `NESTING` of an operator whose inputs have these.
    pub(crate) const fn nesting_over(inputs: &[usize]) -> usize {
        let [first, rest @ ..] = inputs else { return 1 };
        let others = Self::nesting_over(rest);
        if *first < others { others } else { *first + 1 }
    }

    /// The type of a deeper pull would pass the compiler's default recursion limit.
    pub(crate) const fn nested(self, nesting: usize) -> Self {
        const MAX_NESTING: usize = 24;
        if nesting > MAX_NESTING { Self::NO } else { self }
    }

    #[inline]
    pub(crate) const fn and(self, other: Self) -> Self {
        Self {
            rank: if self.rank < other.rank { self.rank } else { other.rank },
            is_single: self.is_single && other.is_single,
            has_two_ends: self.has_two_ends || other.has_two_ends,
            erasures: if self.erasures > other.erasures { self.erasures } else { other.erasures },
        }
    }

    #[inline]
    const fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::NO }
    }

    #[inline]
    const fn steady_unless(self, condition: bool) -> Self {
        if condition { self } else { self.and(Self::STEADY) }
    }

    /// What is left of it behind a window, which is refilled at once while its own reader has demand.
    #[inline]
    pub(crate) const fn windowed(self) -> Self {
        self.only_if(self.suits(Self::STEADY))
    }

    /// What is left of it for a reader that lets its demand run out.
    #[inline]
    pub(crate) const fn paced(self) -> Self {
        self.only_if(self.suits(Self::TO_THE_END))
    }

    /// What is left of it for a reader that cannot give it turns, and so needs a result at hand.
    #[inline]
    pub(crate) const fn at_hand(self) -> Self {
        self.only_if(self.is_single && self.suits(Self::ALWAYS))
    }

    /// What is left of it beside other inputs, whose values and ends compete with its failure `E`.
    ///
    /// A subscription that works ahead finds that sooner than the pull does.
    #[inline]
    pub(crate) const fn abreast<E>(self) -> Self {
        self.steady_unless(self.suits(Self::ALWAYS) || !can_fail::<E>())
    }

    /// What is left of it for an inner, which is asked for a value ahead and whose finish frees a slot.
    #[inline]
    pub(crate) const fn in_slot(self) -> Self {
        self.steady_unless(!self.has_two_ends && (self.is_single || self.suits(Self::ALWAYS)))
    }

    /// That of a `zip` of such members. When one has finished, another may be about to fail.
    #[inline]
    pub(crate) const fn zipped<E>(self) -> Self {
        self.abreast::<E>().paced().and(Self { has_two_ends: can_fail::<E>(), ..Self::ALWAYS })
    }

    /// That of a `merge` of such members. Of two that fail, demand decides which is first.
    #[inline]
    pub(crate) const fn merged<E>(self) -> Self {
        self.windowed().and(Self::TO_THE_END).steady_unless(!can_fail::<E>())
    }

    /// That of a `combine_latest` of such members.
    ///
    /// Its rows depend on where their turns end, unless each has only one value. A relay or a stage that
    /// is subscribed to ends them elsewhere than its pull would.
    #[inline]
    pub(crate) const fn combined(self) -> Self {
        self.and(Self::UNLIMITED).only_if(self.is_single || self.suits(Self::ALWAYS))
    }

    /// That of a reducer after it, which asks for everything whatever its own reader does.
    #[inline]
    pub(crate) const fn reduced(self) -> Self {
        Self { is_single: true, erasures: self.erasures, ..Self::TO_THE_END }
            .only_if(self.is_possible())
    }

    /// That of a `flat_map` after it, with up to `max` of `inner` at once.
    ///
    /// When demand runs out the inners send a value each in turn. That is another order than the pull's,
    /// unless there is only one inner at a time, or one value in each.
    #[inline]
    pub(crate) const fn flat_mapped(self, inner: Self, max: Demand) -> Self {
        let outer = if max.is_unlimited() { self } else { self.windowed() };
        let merged = Self { is_single: true, ..Self::TO_THE_END }.and(outer).and(inner);
        merged.steady_unless(max.count() == 1 || self.is_single || inner.is_single)
    }
}

/// It is false of `Never`, of which an `Option` has only one value.
const fn can_fail<E>() -> bool {
    size_of::<Option<E>>() > 0
}
