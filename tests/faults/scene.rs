//! The circumstances that each row of the table is run in.

use penstock::Pacing;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scene {
    pub supply: Supply,
    pub appetite: Appetite,
    pub mishap: Option<Mishap>,
}

/// How the upstreams send.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Supply {
    /// From inside `subscribe` and `request`.
    Synchronous,
    /// One signal in each round.
    Stepped(Pacing),
    /// One signal in each round, whether or not it was asked for.
    Excessive(Pacing),
}

/// How the subscriber asks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Appetite {
    Unlimited,
    OneEachRound,
    /// For nothing until the upstreams have had their say, and then for everything.
    Late,
}

/// One upstream that does not finish. They are numbered in the order they are subscribed to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mishap {
    pub upstream: usize,
    pub after: usize,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Finished,
    Failure,
    Abandoned,
}

/// How many values an upstream sends before it finishes.
pub const VALUES: usize = 3;

pub const OBEDIENT: [Supply; 3] =
    [Supply::Synchronous, Supply::Stepped(Pacing::Waits), Supply::Stepped(Pacing::Drops)];

impl Scene {
    pub fn all(supplies: &[Supply], mishaps: &[Option<Mishap>]) -> Vec<Self> {
        let mut scenes = Vec::new();
        for &supply in supplies {
            for appetite in [Appetite::Unlimited, Appetite::OneEachRound, Appetite::Late] {
                scenes.extend(mishaps.iter().map(|&mishap| Self { supply, appetite, mishap }));
            }
        }
        scenes
    }

    /// The numbers of the values that an upstream sends, and how it ends.
    pub fn script(self, upstream: usize) -> (std::ops::Range<usize>, End) {
        let mishap = self.mishap.filter(|mishap| mishap.upstream == upstream);
        let (values, end) = mishap.map_or((VALUES, End::Finished), |m| (m.after, m.end));
        let first = 10 * upstream + 1;
        (first..first + values, end)
    }
}
