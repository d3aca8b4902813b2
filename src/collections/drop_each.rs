//! A hash table that drops the rest of its entries when the destructor of one panics (rule 11).
//!
//! std's own leak them, unlike its vectors and trees.

use std::mem;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Default)]
pub(crate) struct DropEach<C: Default + IntoIterator>(C);

struct Rest<I: Iterator>(I);

impl<C: Default + IntoIterator> Drop for DropEach<C> {
    fn drop(&mut self) {
        if mem::needs_drop::<C::Item>() {
            Rest(mem::take(&mut self.0).into_iter()).drop_all();
        }
    }
}

impl<I: Iterator> Rest<I> {
    fn drop_all(&mut self) {
        self.0.by_ref().for_each(drop);
    }
}

impl<I: Iterator> Drop for Rest<I> {
    fn drop(&mut self) {
        self.drop_all();
    }
}

impl<C: Default + IntoIterator> Deref for DropEach<C> {
    type Target = C;

    #[inline]
    fn deref(&self) -> &C {
        &self.0
    }
}

impl<C: Default + IntoIterator> DerefMut for DropEach<C> {
    #[inline]
    fn deref_mut(&mut self) -> &mut C {
        &mut self.0
    }
}
