use std::marker::PhantomData;

use super::{CodecError, Decoder, coding};
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally, Trail};
use crate::{Publisher, Subscriber};

/// The publisher of [`decode`](super::CodecExt::decode).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Decode<P, T, C> {
    upstream: P,
    decoder: C,
    output: PhantomData<fn() -> T>,
    site: Site,
}

debug_fields!(Decode<P, T, C> { upstream: P });

impl<P, T, C> Decode<P, T, C> {
    #[track_caller]
    pub(super) fn new(upstream: P, decoder: C) -> Self {
        Self { upstream, decoder, output: PhantomData, site: site!("decode", Thins) }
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

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        return_if_diagnosed!(self, subscriber: S);
        let upstream = Trail::of(&subscriber).to(self.upstream);
        coding::apply(upstream, decoding(self.decoder)).subscribe(subscriber);
    }

    inherit_in_place!(SINGLE; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        Publisher::into_pull(coding::apply(this.upstream, decoding(this.decoder)), tally)
    }
}

impl<P: Clone, T, C: Clone> Clone for Decode<P, T, C> {
    fn clone(&self) -> Self {
        Self { site: self.site, ..Self::new(self.upstream.clone(), self.decoder.clone()) }
    }
}

/// Not a closure inside `subscribe`, whose type would name the subscriber a second time.
fn decoding<I, T, C: Decoder<I, T>>(mut decoder: C) -> impl FnMut(I) -> Result<T, C::Error> {
    move |input| decoder.decode(input)
}
