use super::{CodecError, Encoder, coding};
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally, Trail};
use crate::{Publisher, Subscriber};

/// The publisher of [`encode`](super::CodecExt::encode).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Encode<P, C> {
    upstream: P,
    encoder: C,
    site: Site,
}

debug_fields!(Encode<P, C> { upstream: P });

impl<P, C> Encode<P, C> {
    #[track_caller]
    pub(super) fn new(upstream: P, encoder: C) -> Self {
        Self { upstream, encoder, site: site!("encode", Thins) }
    }
}

impl<P, C> Publisher for Encode<P, C>
where
    P: Publisher,
    C: Encoder<P::Output>,
{
    type Output = C::Output;
    type Failure = CodecError<P::Failure, C::Error>;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        return_if_diagnosed!(self, subscriber: S);
        let upstream = Trail::of(&subscriber).to(self.upstream);
        coding::apply(upstream, encoding(self.encoder)).subscribe(subscriber);
    }

    inherit_in_place!(SINGLE; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        Publisher::into_pull(coding::apply(this.upstream, encoding(this.encoder)), tally)
    }
}

/// Not a closure inside `subscribe`, whose type would name the subscriber a second time.
fn encoding<T, C: Encoder<T>>(mut encoder: C) -> impl FnMut(T) -> Result<C::Output, C::Error> {
    move |value| encoder.encode(value)
}
