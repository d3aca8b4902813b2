use crate::{AnyPublisher, BoxPublisher, Publisher, Resubscribable};

/// Operators that hide a pipeline's type.
///
/// To return a pipeline, `impl Publisher<Output = T, Failure = E>` is enough and costs nothing.
/// These are for storing one, and for recursion. For a branch, see [`Either`](crate::Either).
pub trait EraseExt: Publisher + Sized {
    /// Hides the type behind a handle that is `Clone`, `Send` and `Sync`.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let evens: AnyPublisher<i32> = (0..3).publisher().map(|n| n * 2).erase();
    /// assert_eq!(evens.clone().all_values().wait(), Ok(vec![0, 2, 4]));
    /// assert_eq!(evens.first_value().wait(), Ok(Some(0)));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and the pacing is kept.
    #[doc(alias = "eraseToAnyPublisher")]
    fn erase(self) -> AnyPublisher<Self::Output, Self::Failure>
    where
        Self: Resubscribable,
    {
        AnyPublisher::new(self)
    }

    /// Hides the type of a pipeline that need not be `Clone`.
    ///
    /// ```
    /// use penstock::BoxPublisher;
    /// use penstock::prelude::*;
    ///
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// sender.send(1).unwrap();
    /// let inbox: BoxPublisher<i32> = receiver.into_iter().publisher().boxed();
    /// assert_eq!(inbox.first_value().wait(), Ok(Some(1)));
    /// ```
    ///
    /// # Demand
    ///
    /// Passed on unchanged, and the pacing is kept.
    #[doc(alias = "box_it")]
    fn boxed(self) -> BoxPublisher<Self::Output, Self::Failure> {
        BoxPublisher::new(self)
    }
}

impl<P: Publisher> EraseExt for P {}
