//! The inputs of a join that makes rows, so that one core serves tuples and lists alike.

use std::convert::identity;

use crate::machine::{Context, Input, Machine, Role, Signal};
use crate::protocol::{Pull, Pulled, is_finite};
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

    fn slots(&self) -> Self::Slots;

    fn len(&self) -> usize;

    /// `value` is called with each index below `len` in turn, and returns a value of that member.
    fn row(len: usize, value: impl FnMut(usize) -> Self::Value) -> Self::Row;

    /// The row in `slots`, which must be full.
    #[inline(always)]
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

    /// Whether every one can be read in place. If not, the next three must not be called.
    fn can_pull(&mut self) -> bool;

    fn pull(&mut self, index: usize) -> Pulled<Self::Value, Self::Failure>;

    fn known_end(&mut self, index: usize) -> Option<Completion<Self::Failure>>;

    fn is_finite(&mut self, index: usize) -> bool;
}

/// A signal, and the index of the member that sent it.
pub(crate) struct Heard<V, E>(pub(super) usize, pub(super) Signal<V, E>);

/// The view of a publisher that is known to have one.
#[inline(always)]
pub(super) fn in_place<P: Publisher>(member: &mut P) -> impl Pull<P::Output, P::Failure> {
    P::as_pull(member).expect("a publisher that could be pulled still can")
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

    fn can_pull(&mut self) -> bool {
        !self.is_empty() && self.iter_mut().all(|member| P::as_pull(member).is_some())
    }

    #[inline]
    fn pull(&mut self, index: usize) -> Pulled<P::Output, P::Failure> {
        in_place(&mut self[index]).pull()
    }

    #[inline]
    fn known_end(&mut self, index: usize) -> Option<Completion<P::Failure>> {
        in_place(&mut self[index]).known_end()
    }

    fn is_finite(&mut self, index: usize) -> bool {
        is_finite(&in_place(&mut self[index]))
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

            fn slots(&self) -> Self::Slots {
                [const { None }; $len]
            }

            #[inline(always)]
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
            fn can_pull(&mut self) -> bool {
                $($member::as_pull(&mut self.$index).is_some())&&+
            }

            #[inline(always)]
            fn pull(&mut self, index: usize) -> Pulled<Self::Value, E> {
                match index {
                    $($index => match in_place(&mut self.$index).pull() {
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
                    $($index => in_place(&mut self.$index).known_end(),)+
                    _ => unreachable!("there is no such member"),
                }
            }

            fn is_finite(&mut self, index: usize) -> bool {
                [$(is_finite(&in_place(&mut self.$index))),+][index]
            }
        }
    };
}

tuple_members!(2: 0 A, 1 B);
tuple_members!(3: 0 A, 1 B, 2 C);
tuple_members!(4: 0 A, 1 B, 2 C, 3 D);
