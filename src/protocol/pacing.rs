/// What a publisher does while demand is withheld.
///
/// An operator that queues reads this under unlimited demand: it holds back an upstream that
/// [`Waits`](Self::Waits), to stay in bounded memory, and asks any other for everything, to lose
/// nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pacing {
    /// It waits and loses nothing, as a sequence does.
    Waits,
    /// It goes on and the values are lost, as with a subject or a timer.
    Drops,
    /// It cannot tell.
    Unknown,
}

impl Pacing {
    /// The pacing of an operator that reads both inputs: `Drops` if either drops, `Waits` if both
    /// wait.
    ///
    /// ```
    /// use penstock::Pacing;
    ///
    /// assert_eq!(Pacing::Waits.and(Pacing::Unknown), Pacing::Unknown);
    /// assert_eq!(Pacing::Unknown.and(Pacing::Drops), Pacing::Drops);
    /// ```
    #[must_use]
    pub const fn and(self, other: Pacing) -> Pacing {
        match (self, other) {
            (Self::Drops, _) | (_, Self::Drops) => Self::Drops,
            (Self::Waits, Self::Waits) => Self::Waits,
            _ => Self::Unknown,
        }
    }
}
