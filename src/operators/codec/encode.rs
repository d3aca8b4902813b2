use super::{CodecError, Encoder, coding};
use crate::{Publisher, Subscriber};

/// The publisher of [`encode`](super::CodecExt::encode).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Encode<P, C> {
    upstream: P,
    encoder: C,
}

debug_fields!(Encode<P, C> { upstream: P });

impl<P, C> Encode<P, C> {
    pub(super) fn new(upstream: P, encoder: C) -> Self {
        Self { upstream, encoder }
    }
}

impl<P, C> Publisher for Encode<P, C>
where
    P: Publisher,
    C: Encoder<P::Output>,
{
    type Output = C::Output;
    type Failure = CodecError<P::Failure, C::Error>;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        coding::apply(self.upstream, encoding(self.encoder)).subscribe(subscriber);
    }
}

/// Not a closure inside `subscribe`, whose type would name the subscriber a second time.
fn encoding<T, C: Encoder<T>>(mut encoder: C) -> impl FnMut(T) -> Result<C::Output, C::Error> {
    move |value| encoder.encode(value)
}
