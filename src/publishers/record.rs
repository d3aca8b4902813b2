use std::vec;

use super::synchronous::synchronous_source;
use crate::protocol::watch::Site;
use crate::protocol::{Pull, Pulled};
use crate::{Completion, Never, Publisher};

/// Replays fixed values, as they are demanded, and then a fixed completion.
///
/// The completion follows the last value with no further demand.
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::Record;
///
/// let flaky = Record::build(|recording| {
///     recording.receive(1);
///     recording.receive_completion(Completion::Failure("lost"));
/// });
/// assert_eq!(flaky.clone().first_value().wait(), Ok(Some(1)));
/// assert_eq!(flaky.all_values().wait(), Err("lost"));
/// ```
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Record<T, E = Never> {
    source: Playback<T, E>,
    site: Site,
}

#[derive(Clone, Debug)]
struct Playback<T, E> {
    values: vec::IntoIter<T>,
    completion: Completion<E>,
}

impl<T, E> Record<T, E> {
    /// A publisher of `values` and then `completion`.
    #[track_caller]
    pub fn new(values: Vec<T>, completion: Completion<E>) -> Self {
        let source = Playback { values: values.into_iter(), completion };
        Self { source, site: site!("Record", Source) }
    }

    /// A publisher of what `record` writes down. With no completion written, it finishes.
    #[track_caller]
    pub fn build(record: impl FnOnce(&mut Recording<T, E>)) -> Self {
        let mut recording = Recording { values: Vec::new(), completion: None };
        record(&mut recording);
        Self::new(recording.values, recording.completion.unwrap_or(Completion::Finished))
    }
}

impl<T, E> Playback<T, E> {
    fn take_completion(&mut self) -> Completion<E> {
        std::mem::replace(&mut self.completion, Completion::Finished)
    }
}

impl<T: Send + 'static, E: Send + 'static> Publisher for Record<T, E> {
    type Output = T;
    type Failure = E;

    synchronous_source!(ALWAYS);
}

impl<T: Send + 'static, E: Send + 'static> Pull for Playback<T, E> {
    type Output = T;
    type Failure = E;

    #[inline]
    fn pull(&mut self) -> Pulled<T, E> {
        self.values.next().map_or_else(|| Pulled::Ended(self.take_completion()), Pulled::Value)
    }

    fn known_end(&mut self) -> Option<Completion<E>> {
        self.values.as_slice().is_empty().then(|| self.take_completion())
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        self.values.len() <= steps
    }
}

/// What [`Record::build`] writes on.
#[derive(Debug)]
pub struct Recording<T, E = Never> {
    values: Vec<T>,
    completion: Option<Completion<E>>,
}

impl<T, E> Recording<T, E> {
    /// Writes down a value.
    ///
    /// # Panics
    ///
    /// If the completion has been written.
    #[track_caller]
    pub fn receive(&mut self, value: T) {
        assert!(self.completion.is_none(), "a recording takes no value after its completion");
        self.values.push(value);
    }

    /// Writes down the completion.
    ///
    /// # Panics
    ///
    /// If it has been written already.
    #[track_caller]
    pub fn receive_completion(&mut self, completion: Completion<E>) {
        assert!(self.completion.is_none(), "a recording takes only one completion");
        self.completion = Some(completion);
    }
}
