use super::handle::subject_handle;
use crate::Never;
use crate::primitives::fanout::{Memory, Sender};

/// A subject that holds a value: read it here, observe it there.
///
/// ```
/// use penstock::prelude::*;
///
/// let volume = CurrentValueSubject::<u8>::new(3);
/// let seen = volume.publisher().prefix(2).all_values();
/// volume.update(|level| *level += 1);
/// assert_eq!(volume.value(), 4);
/// assert_eq!(seen.wait(), Ok(vec![3, 4]));
/// ```
///
/// # Demand
///
/// A subscriber that asks in `receive_subscription` has the current value before `subscribe`
/// returns. Values that meet no demand collapse to the newest, which waits for the next request.
///
/// `send_completion` does not wait for that request, and later subscribers get the completion only.
/// When the last handle is dropped instead, all of them still get the value first. See the
/// [module](super) for threads and ending.
#[doc(alias = "BehaviorSubject", alias = "BehaviorRelay")]
pub struct CurrentValueSubject<T, E = Never> {
    sender: Sender<T, E>,
}

subject_handle!(CurrentValueSubject);

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> CurrentValueSubject<T, E> {
    /// A subject that holds `value`.
    #[must_use]
    #[track_caller]
    pub fn new(value: T) -> Self {
        Self {
            sender: Sender::new(site!("CurrentValueSubject", Source), Memory::NEWEST, Some(value)),
        }
    }

    /// A clone of the value last sent.
    #[must_use]
    pub fn value(&self) -> T {
        self.sender.newest()
    }

    /// Changes the value and sends the result, with no other change in between.
    ///
    /// `change` works on a clone, so the value stays as it was if `change` panics or the subject has
    /// completed. It runs under the value's lock: keep it short, and touch no subject from it.
    ///
    /// # Panics
    ///
    /// If `change` reads, sends to or subscribes to this subject.
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        self.sender.update(change)
    }
}

impl<T, E> Default for CurrentValueSubject<T, E>
where
    T: Default + Clone + Send + 'static,
    E: Clone + Send + 'static,
{
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}
