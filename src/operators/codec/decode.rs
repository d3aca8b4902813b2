use std::marker::PhantomData;

use super::{CodecError, Decoder, coding};
use crate::{Publisher, Subscriber};

/// The publisher of [`decode`](super::CodecExt::decode).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Decode<P, T, C> {
    upstream: P,
    decoder: C,
    output: PhantomData<fn() -> T>,
}

debug_fields!(Decode<P, T, C> { upstream: P });

impl<P, T, C> Decode<P, T, C> {
    pub(super) fn new(upstream: P, decoder: C) -> Self {
        Self { upstream, decoder, output: PhantomData }
    }
}

impl<P, T, C> Publisher for Decode<P, T, C>
where
    P: Publisher,
    T: Send + 'static,
    C: Decoder<P::Output, T>,
{
    type Output = T;
    type Failure = CodecError<P::Failure, C::Error>;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        coding::apply(self.upstream, decoding(self.decoder)).subscribe(subscriber);
    }
}

impl<P: Clone, T, C: Clone> Clone for Decode<P, T, C> {
    fn clone(&self) -> Self {
        Self::new(self.upstream.clone(), self.decoder.clone())
    }
}

/// Not a closure inside `subscribe`, whose type would name the subscriber a second time.
fn decoding<I, T, C: Decoder<I, T>>(mut decoder: C) -> impl FnMut(I) -> Result<T, C::Error> {
    move |input| decoder.decode(input)
}
