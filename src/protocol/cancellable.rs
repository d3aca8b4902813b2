use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::sync::Mutex;

/// Work that can be stopped.
pub trait Cancellable {
    /// Stops the work and releases what it holds. It never waits, and a second call does nothing.
    fn cancel(&self);
}

/// A handle that cancels its work when it is dropped.
///
/// Handles compare and hash by identity, so a set can store them. Two whose work had ended
/// before they were made may be equal.
///
/// ```
/// use std::sync::mpsc;
/// use penstock::AnyCancellable;
///
/// let (sender, stopped) = mpsc::channel();
/// let mut handles = Vec::new();
/// AnyCancellable::new(move || sender.send("stopped").unwrap()).store(&mut handles);
/// assert!(stopped.try_recv().is_err());
///
/// handles.clear();
/// assert_eq!(stopped.try_recv(), Ok("stopped"));
/// ```
#[doc(alias = "Disposable", alias = "DisposeBag")]
#[must_use = "dropping this cancels the work: keep it, `store` it or `detach` it"]
pub struct AnyCancellable(Option<Arc<dyn Cancellable + Send + Sync>>);

debug_fields!(AnyCancellable {});

impl AnyCancellable {
    /// A handle that runs `on_cancel` at its first cancel, or when it is dropped.
    pub fn new(on_cancel: impl FnOnce() + Send + 'static) -> Self {
        Self::shared(Arc::new(OnCancel::new(on_cancel)))
    }

    #[inline]
    pub(crate) fn shared(work: Arc<dyn Cancellable + Send + Sync>) -> Self {
        Self(Some(work))
    }

    /// A handle for work that has already ended.
    #[inline]
    pub(crate) fn spent() -> Self {
        Self(None)
    }

    /// A handle for the same work, which runs `first` before each cancel of that.
    pub(crate) fn after(mut self, first: impl Fn() + Send + Sync + 'static) -> Self {
        self.0.take().map_or_else(Self::spent, |work| Self::shared(Arc::new(After { first, work })))
    }

    /// Moves the handle into `collection`, so that the work lasts as long as that does.
    pub fn store(self, collection: &mut impl Extend<AnyCancellable>) {
        collection.extend([self]);
    }

    /// Gives up the handle and lets the work run to its own end.
    pub fn detach(mut self) {
        self.0 = None;
    }

    fn identity(&self) -> Option<*const ()> {
        self.0.as_ref().map(|work| Arc::as_ptr(work).cast())
    }
}

impl Cancellable for AnyCancellable {
    #[inline]
    fn cancel(&self) {
        if let Some(work) = &self.0 {
            work.cancel();
        }
    }
}

impl Drop for AnyCancellable {
    #[inline]
    fn drop(&mut self) {
        self.cancel();
    }
}

impl PartialEq for AnyCancellable {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for AnyCancellable {}

impl Hash for AnyCancellable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

struct After<F> {
    first: F,
    work: Arc<dyn Cancellable + Send + Sync>,
}

impl<F: Fn()> Cancellable for After<F> {
    fn cancel(&self) {
        (self.first)();
        self.work.cancel();
    }
}

/// Runs a closure at the first cancel. Dropping it runs nothing.
pub(crate) struct OnCancel<F>(Mutex<Option<F>>);

impl<F> OnCancel<F> {
    pub(crate) fn new(on_cancel: F) -> Self {
        Self(Mutex::new(Some(on_cancel)))
    }
}

impl<F: FnOnce()> Cancellable for OnCancel<F> {
    fn cancel(&self) {
        let on_cancel = self.0.lock().take();
        if let Some(on_cancel) = on_cancel {
            on_cancel();
        }
    }
}
