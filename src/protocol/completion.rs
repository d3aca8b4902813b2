/// The failure type of a publisher that cannot fail.
pub type Never = std::convert::Infallible;

/// The last signal of a subscription.
///
/// ```
/// use penstock::Completion;
///
/// assert_eq!(Completion::from(Err("lost")), Completion::Failure("lost"));
/// assert_eq!(Completion::<&str>::Finished.into_result(), Ok(()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Completion<E> {
    /// Every value has been delivered.
    Finished,
    /// The publisher failed.
    Failure(E),
}

impl<E> Completion<E> {
    /// Converts the failure, if there is one.
    pub fn map_failure<F>(self, transform: impl FnOnce(E) -> F) -> Completion<F> {
        match self {
            Self::Finished => Completion::Finished,
            Self::Failure(failure) => Completion::Failure(transform(failure)),
        }
    }

    /// `Ok(())` for a finish, `Err` for a failure.
    pub fn into_result(self) -> Result<(), E> {
        match self {
            Self::Finished => Ok(()),
            Self::Failure(failure) => Err(failure),
        }
    }
}

impl<E> From<Result<(), E>> for Completion<E> {
    fn from(result: Result<(), E>) -> Self {
        result.map_or_else(Self::Failure, |()| Self::Finished)
    }
}

impl<E> From<Completion<E>> for Result<(), E> {
    fn from(completion: Completion<E>) -> Self {
        completion.into_result()
    }
}
