//! The inputs of a join that makes rows, so that one core serves tuples and lists alike.

use std::convert::identity;

use crate::machine::{Context, Input, Machine, Role, Signal};
use crate::protocol::watch::Tally;
use crate::protocol::{InPlace, Origin, Pull, Pulled};
use crate::publishers::synchronous::Synchronous;
use crate::{Completion, Demand, Never, Pacing, Publisher};

/// Publishers that are told apart by their index.
pub(crate) trait Members: Send + 'static {
    /// A value of any one of them.
    type Value: Send + 'static;
    /// A value of each.
    type Row: Send + 'static;
    type Failure: Send + 'static;
    /// Room for a value of each. A tuple's is an array, so that a loop over it unrolls.
    type Slots: AsMut<[Option<Self::Value>]> + Send + 'static;

    const MAY_BE_IN_PLACE: bool;

    fn slots(&self) -> Self::Slots;

    fn len(&self) -> usize;

    /// `value` is called with each index below `len` in turn, and returns a value of that member.
    fn row(len: usize, value: impl FnMut(usize) -> Self::Value) -> Self::Row;

    /// The row in `slots`, which must be full.
    #[inline]
    fn into_row(mut slots: Self::Slots) -> Self::Row {
        let slots = slots.as_mut();
        Self::row(slots.len(), |index| slots[index].take().expect("the row is full"))
    }

    /// Subscribes to each in order, and asks it for what `demand` makes of its pacing.
    fn subscribe<K>(
        self,
        role: Role,
        cx: &mut impl Context<K>,
        demand: impl Fn(Pacing) -> Demand,
    ) -> Vec<(Input, Pacing)>
    where
        K: Machine<Event: From<Heard<Self::Value, Self::Failure>>>;

    /// For whom all of them can be read in place. With no members, that is nobody.
    fn in_place(&self) -> InPlace;

    fn into_pulls<Y: Tally>(
        self,
        tally: &Y,
    ) -> impl Pulls<
        Value = Self::Value,
        Row = Self::Row,
        Failure = Self::Failure,
        Slots = Self::Slots,
    > + use<Self, Y>;
}

/// Members that are read in place.
pub(crate) trait Pulls: Members {
    fn pull(&mut self, index: usize) -> Pulled<Self::Value, Self::Failure>;

    fn known_end(&mut self, index: usize) -> Option<Completion<Self::Failure>>;

    fn origin(&self, index: usize) -> Origin;

    fn ends_within(&self, index: usize, steps: usize) -> bool;
}

/// A signal, and the index of the member that sent it.
pub(crate) struct Heard<V, E>(pub(super) usize, pub(super) Signal<V, E>);

/// For whom all of `members` can be read in place.
pub(super) fn in_place_of<P: Publisher>(members: &[P]) -> InPlace {
    members.iter().map(P::in_place).fold(InPlace::SINGLE, InPlace::and)
}

/// The pacing of a join of `members`.
pub(super) fn pacing_of(members: &[impl Publisher]) -> Pacing {
    members.iter().map(Publisher::pacing).fold(Pacing::Waits, Pacing::and)
}

fn enrol<P: Publisher, V, K: Machine<Event: From<Heard<V, P::Failure>>>>(
    index: usize,
    member: P,
    tag: impl Fn(P::Output) -> V + Send + Sync + 'static,
    role: Role,
    cx: &mut impl Context<K>,
    demand: impl Fn(Pacing) -> Demand,
) -> (Input, Pacing) {
    let pacing = member.pacing();
    let wrap = move |signal| match signal {
        Signal::Value(value) => Heard(index, Signal::Value(tag(value))).into(),
        Signal::End(end) => Heard(index, Signal::End(end)).into(),
    };
    (cx.internals().subscribe_as(role, member, demand(pacing), wrap), pacing)
}

impl<P: Publisher> Members for Vec<P> {
    type Value = P::Output;
    type Row = Vec<P::Output>;
    type Failure = P::Failure;
    type Slots = Vec<Option<P::Output>>;

    const MAY_BE_IN_PLACE: bool = P::MAY_BE_IN_PLACE;

    fn slots(&self) -> Self::Slots {
        self.iter().map(|_| None).collect()
    }

    #[inline]
    fn len(&self) -> usize {
        Vec::len(self)
    }

    #[inline]
    fn row(len: usize, value: impl FnMut(usize) -> P::Output) -> Self::Row {
        (0..len).map(value).collect()
    }

    /// Collecting can keep the allocation.
    #[inline]
    fn into_row(slots: Self::Slots) -> Self::Row {
        slots.into_iter().map(|slot| slot.expect("the row is full")).collect()
    }

    fn subscribe<K>(
        self,
        role: Role,
        cx: &mut impl Context<K>,
        demand: impl Fn(Pacing) -> Demand,
    ) -> Vec<(Input, Pacing)>
    where
        K: Machine<Event: From<Heard<P::Output, P::Failure>>>,
    {
        let members = self.into_iter().enumerate();
        members.map(|(index, member)| enrol(index, member, identity, role, cx, &demand)).collect()
    }

    fn in_place(&self) -> InPlace {
        if self.is_empty() { InPlace::NO } else { in_place_of(self) }
    }

    fn into_pulls<Y: Tally>(
        self,
        tally: &Y,
    ) -> impl Pulls<
        Value = P::Output,
        Row = Vec<P::Output>,
        Failure = P::Failure,
        Slots = Vec<Option<P::Output>>,
    > + use<P, Y> {
        Vec::from_iter(self.into_iter().map(|member| Synchronous(pull_of!(tally, member))))
    }
}

impl<V: Pull> Pulls for Vec<Synchronous<V>> {
    #[inline]
    fn pull(&mut self, index: usize) -> Pulled<V::Output, V::Failure> {
        self[index].0.pull()
    }

    #[inline]
    fn known_end(&mut self, index: usize) -> Option<Completion<V::Failure>> {
        self[index].0.known_end()
    }

    fn origin(&self, index: usize) -> Origin {
        self[index].0.origin()
    }

    fn ends_within(&self, index: usize, steps: usize) -> bool {
        self[index].0.ends_within(steps)
    }
}

/// A value of one member of a tuple.
#[derive(Clone)]
pub(crate) enum OneOf<A, B, C = Never, D = Never> {
    A(A),
    B(B),
    C(C),
    D(D),
}

/// Each type parameter is named after its variant of [`OneOf`].
macro_rules! tuple_members {
    ($len:literal: $($index:tt $member:ident),+) => {
        impl<E: Send + 'static, $($member: Publisher<Failure = E>),+> Members for ($($member),+) {
            type Value = OneOf<$($member::Output),+>;
            type Row = ($($member::Output),+);
            type Failure = E;
            type Slots = [Option<Self::Value>; $len];

            const MAY_BE_IN_PLACE: bool = $($member::MAY_BE_IN_PLACE)&&+;

            fn slots(&self) -> Self::Slots {
                [const { None }; $len]
            }

            #[inline]
            fn len(&self) -> usize {
                $len
            }

            #[inline(always)]
            fn row(_len: usize, mut value: impl FnMut(usize) -> Self::Value) -> Self::Row {
                ($(match value($index) {
                    OneOf::$member(value) => value,
                    _ => unreachable!("a value is kept under its member's index"),
                }),+)
            }

            fn subscribe<K>(
                self,
                role: Role,
                cx: &mut impl Context<K>,
                demand: impl Fn(Pacing) -> Demand,
            ) -> Vec<(Input, Pacing)>
            where
                K: Machine<Event: From<Heard<Self::Value, E>>>,
            {
                vec![$(enrol($index, self.$index, OneOf::$member, role, cx, &demand)),+]
            }

            #[inline]
            fn in_place(&self) -> InPlace {
                InPlace::SINGLE$(.and($member::in_place(&self.$index)))+
            }

            #[inline]
            fn into_pulls<Y: Tally>(
                self,
                tally: &Y,
            ) -> impl Pulls<
                Value = OneOf<$($member::Output),+>,
                Row = ($($member::Output),+),
                Failure = E,
                Slots = [Option<OneOf<$($member::Output),+>>; $len],
            > + use<E, $($member),+, Y> {
                ($(Synchronous(pull_of!(tally, self.$index))),+)
            }
        }

        impl<E: Send + 'static, $($member: Pull<Failure = E>),+> Pulls for ($(Synchronous<$member>),+) {
            #[inline(always)]
            fn pull(&mut self, index: usize) -> Pulled<Self::Value, E> {
                match index {
                    $($index => match self.$index.0.pull() {
                        Pulled::Value(value) => Pulled::Value(OneOf::$member(value)),
                        Pulled::Skipped => Pulled::Skipped,
                        Pulled::Ended(completion) => Pulled::Ended(completion),
                    },)+
                    _ => unreachable!("there is no such member"),
                }
            }

            #[inline(always)]
            fn known_end(&mut self, index: usize) -> Option<Completion<E>> {
                match index {
                    $($index => self.$index.0.known_end(),)+
                    _ => unreachable!("there is no such member"),
                }
            }

            fn origin(&self, index: usize) -> Origin {
                match index {
                    $($index => self.$index.0.origin(),)+
                    _ => unreachable!("there is no such member"),
                }
            }

            fn ends_within(&self, index: usize, steps: usize) -> bool {
                [$(self.$index.0.ends_within(steps)),+][index]
            }
        }
    };
}

tuple_members!(2: 0 A, 1 B);
tuple_members!(3: 0 A, 1 B, 2 C);
tuple_members!(4: 0 A, 1 B, 2 C, 3 D);
