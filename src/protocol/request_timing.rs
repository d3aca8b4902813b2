/// When a reader with values in hand should ask for more, of a publisher that says it `Waits`.
///
/// It is `pub` because a hidden method of `Subscription` names it. No path exports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RequestTiming {
    /// When it has none left: a request may make the next value on the caller's thread, and block.
    Late,
    /// A request does not block.
    Any,
    /// At once: values are lost while there is no demand, whatever the pacing says.
    Early,
}
