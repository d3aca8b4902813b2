//! A value that the first of many callers takes.

use crate::sync::Mutex;

pub(crate) struct TakeOnce<T>(Mutex<Option<T>>);

impl<T> TakeOnce<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(Mutex::new(Some(value)))
    }

    pub(crate) fn empty() -> Self {
        Self(Mutex::new(None))
    }

    /// Keeps `value`, unless there is one already.
    pub(crate) fn offer(&self, value: T) {
        let mut slot = self.0.lock();
        if slot.is_none() {
            *slot = Some(value);
        }
    }

    pub(crate) fn take(&self) -> Option<T> {
        self.0.lock().take()
    }

    #[inline]
    pub(crate) fn into_inner(mut self) -> Option<T> {
        self.0.get_mut().take()
    }
}
