use super::batching::{self, Batcher};
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Demand, Publisher, Subscriber};

/// The publisher of [`chunk_by`](super::FlowExt::chunk_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ChunkBy<P, F> {
    pub(super) upstream: P,
    pub(super) key: F,
    pub(super) site: Site,
}

debug_fields!(ChunkBy<P, F> { upstream: P });

impl<P, F, K> Publisher for ChunkBy<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> K + Send + 'static,
    K: PartialEq + Send + 'static,
{
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        batching::subscribe(self.upstream, Chunk { key: self.key, open: None }, subscriber);
    }

    inherit_in_place!(ALWAYS; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        batching::pull(this.upstream, Chunk { key: this.key, open: None }, tally)
    }
}

struct Chunk<T, K, F> {
    key: F,
    open: Option<(K, Vec<T>)>,
}

impl<T, K, F> Batcher<T> for Chunk<T, K, F>
where
    T: Send + 'static,
    K: PartialEq + Send + 'static,
    F: FnMut(&T) -> K + Send + 'static,
{
    #[inline]
    fn add(&mut self, value: T) -> Option<Vec<T>> {
        let key = (self.key)(&value);
        if let Some((_, chunk)) = self.open.as_mut().filter(|(open, _)| *open == key) {
            chunk.push(value);
            return None;
        }
        let (key, chunk) = self.open.replace((key, vec![value]))?;
        // First: Rust leaks a return value if a local's destructor panics after it is made.
        drop(key);
        Some(chunk)
    }

    fn unsent(&self) -> usize {
        self.open.as_ref().map_or(0, |(_, chunk)| chunk.len())
    }

    fn take_rest(&mut self) -> Vec<T> {
        self.open.as_mut().map(|(_, chunk)| std::mem::take(chunk)).unwrap_or_default()
    }

    fn needs(&self, chunks: Demand) -> Demand {
        chunks
    }
}
