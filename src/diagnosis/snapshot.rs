use std::{fmt, iter};

use super::{Node, Stall, finding, mermaid, text};
use crate::protocol::watch::Record;

/// A pipeline at one moment: a tree from each subscriber up to the sources.
///
/// It prints as text, and holds counts but no values. Other threads go on while it is taken, so a
/// value that is passing through an operator may show as held there.
#[derive(Clone, Debug)]
#[must_use]
pub struct Snapshot {
    /// Its inputs are the subscribers.
    root: Record,
    stall: Option<Stall>,
}

impl Snapshot {
    pub(super) fn new(mut root: Record) -> Self {
        Self { stall: finding::find(&mut root), root }
    }

    /// Who is waiting for whom, and the likely cure.
    ///
    /// A pipeline that has completed or been cancelled has no stall, and nor has one that only waits for its sources or for
    /// a timer. A snapshot cannot know whether a wait will end: one that matters is there in the next
    /// snapshot too.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (names, ages) = (PassthroughSubject::<&str>::new(), PassthroughSubject::<u8>::new());
    /// let (people, diagnosis) = names.publisher().zip(ages.publisher()).diagnose();
    /// let _listening = people.sink(drop);
    ///
    /// names.send("Ada");
    /// assert!(diagnosis.snapshot().stall().unwrap().to_string().starts_with("`zip` at "));
    /// ages.send(36);
    /// assert_eq!(diagnosis.snapshot().stall(), None);
    /// ```
    #[must_use]
    pub fn stall(&self) -> Option<Stall> {
        self.stall.clone()
    }

    /// How many values were lost, anywhere in the tree, for any [`Loss`](super::Loss).
    ///
    /// What an operator leaves out by design is not lost, and nor is what a cancel discards.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestSubscriber;
    ///
    /// let clicks = PassthroughSubject::<u8>::new();
    /// let (pipeline, diagnosis) = clicks.publisher().diagnose();
    /// let _reader = TestSubscriber::attach(pipeline, Demand::max(2));
    /// (0..5).for_each(|n| clicks.send(n));
    /// assert_eq!(diagnosis.snapshot().dropped(), 3);
    /// ```
    #[must_use]
    pub fn dropped(&self) -> usize {
        self.root.all_dropped()
    }

    /// The roots of the tree: each live subscriber, and one node for all that have ended.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (numbers, diagnosis) = (0..3).publisher().diagnose();
    /// numbers.clone().sink(drop).detach();
    /// numbers.sink(drop).detach();
    ///
    /// let snapshot = diagnosis.snapshot();
    /// let ended = snapshot.subscribers().next().unwrap();
    /// assert_eq!((ended.subscriptions(), ended.delivered()), (2, 6));
    /// ```
    pub fn subscribers(&self) -> impl Iterator<Item = Node<'_>> {
        self.root.inputs.iter().map(Node)
    }

    /// Every node, each before its inputs.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (numbers, diagnosis) = (0..).publisher().map(|n| n * 2).prefix(3).diagnose();
    /// numbers.sink(drop).detach();
    ///
    /// let names = Vec::from_iter(diagnosis.snapshot().nodes().map(|node| node.name()));
    /// assert_eq!(names, ["subscriber", "prefix", "Sequence"]);
    /// ```
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let mut stack = Vec::from_iter(self.root.inputs.iter().rev());
        iter::from_fn(move || {
            let record = stack.pop()?;
            stack.extend(record.inputs.iter().rev());
            Some(Node(record))
        })
    }

    /// The tree as a [Mermaid](https://mermaid.js.org) flowchart, with the culprit and the losses marked.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestSubscriber;
    ///
    /// let (numbers, diagnosis) = (0..3).publisher().diagnose();
    /// let _idle = TestSubscriber::attach(numbers, Demand::NONE);
    ///
    /// let graph = diagnosis.snapshot().to_mermaid();
    /// assert!(graph.starts_with("flowchart TD\n") && graph.contains("class n0 culprit"));
    /// ```
    #[doc(alias = "mermaid", alias = "graph")]
    #[must_use]
    pub fn to_mermaid(&self) -> String {
        fmt::from_fn(|f| mermaid::write(&self.root.inputs, f)).to_string()
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.root.inputs.is_empty() {
            return write!(f, "Nobody has subscribed to {}.", self.root.site);
        }
        for subscriber in &self.root.inputs {
            text::write(subscriber, f)?;
        }
        write!(f, "Dropped: {}", self.dropped())?;
        self.stall.iter().try_for_each(|stall| write!(f, "\nStall: {stall}"))
    }
}
