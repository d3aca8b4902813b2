use crate::Publisher;
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::publishers::Ready;
use crate::publishers::relay::{Next, Sequel, end_without, sequel_operator};

/// The publisher of [`replace_empty`](super::RecoverExt::replace_empty).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ReplaceEmpty<P, T> {
    upstream: P,
    substitute: T,
    site: Site,
}

impl<P, T> ReplaceEmpty<P, T> {
    #[track_caller]
    pub(super) fn new(upstream: P, substitute: T) -> Self {
        Self { upstream, substitute, site: site!("replace_empty", Queues) }
    }
}

impl<P: Publisher<Output = T>, T: Send + 'static> Publisher for ReplaceEmpty<P, T> {
    type Output = T;
    type Failure = P::Failure;

    sequel_operator!(SINGLE; |this| this.upstream, Substitute(this.substitute));
}

struct Substitute<T>(T);

impl<T: Send + 'static, E: Send + 'static> Sequel<T, E> for Substitute<T> {
    type Publisher = Ready<T, E>;

    #[inline]
    fn follow(self, end: End<E>, has_sent: bool) -> Next<Self::Publisher> {
        match end {
            End::Finished if !has_sent => Ok(Ready(Some(Ok(self.0)))),
            end => end_without(self, end),
        }
    }
}
