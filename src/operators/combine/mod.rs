mod append;
mod beside;
mod collect_until_output;
mod merge;
mod race;
mod sample;
mod steer;
mod tuples;
mod until_output;
mod with_latest_from;

pub use append::Append;
pub use collect_until_output::CollectUntilOutput;
pub use merge::Merge;
pub use race::Race;
pub use sample::Sample;
pub use steer::SteerExt;
pub use tuples::{CombineLatest, CombineLatest3, CombineLatest4, Zip, Zip3, Zip4};
pub use until_output::{DropUntilOutput, PrefixUntilOutput};
pub use with_latest_from::WithLatestFrom;

use crate::{FailsWith, Publisher};

/// Operators that join publishers.
///
/// The publishers must have the same failure type: `set_failure_type` and `map_error` get them
/// there.
pub trait CombineExt: Publisher + Sized {
    /// Goes on with `next` once this publisher has finished.
    ///
    /// ```text
    /// self    -1-2-|
    /// next         -3-|
    /// result  -1-2--3-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let all = [1, 2].publisher().append([3].publisher());
    /// assert_eq!(all.all_values().wait(), Ok(vec![1, 2, 3]));
    /// ```
    ///
    /// Folding `append` and `erase` over any number of publishers takes linear time and constant
    /// stack. [`concat`](crate::publishers::concat()) says the same more simply.
    ///
    /// # Demand
    ///
    /// `next` is subscribed to only after the finish, and asked for the demand that is left.
    #[doc(alias = "concat", alias = "concatWith", alias = "chain", alias = "endWith")]
    #[track_caller]
    fn append<Q>(self, next: Q) -> Append<Self, Q>
    where
        Q: FailsWith<Self::Failure, Output = Self::Output>,
    {
        Append::new(self, next, site!("append", Queues))
    }

    /// Runs `first` to its finish, then this publisher.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let all = [1, 2].publisher().prepend([0].publisher());
    /// assert_eq!(all.all_values().wait(), Ok(vec![0, 1, 2]));
    /// ```
    ///
    /// # Demand
    ///
    /// As for [`append`](Self::append).
    #[doc(alias = "startWith")]
    #[track_caller]
    fn prepend<Q>(self, first: Q) -> Append<Q, Self>
    where
        Q: FailsWith<Self::Failure, Output = Self::Output>,
    {
        Append::new(first, self, site!("prepend", Queues))
    }

    /// Sends the values of both publishers as they come, and finishes once both have.
    ///
    /// The failure of either cancels the other. For more than two, see
    /// [`merge_many`](crate::publishers::merge_many).
    ///
    /// ```text
    /// self    -1---3-|
    /// other   ---2-----4-|
    /// result  -1-2-3---4-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let all = [1, 2].publisher().merge([3, 4].publisher());
    /// assert_eq!(all.all_values().wait(), Ok(vec![1, 2, 3, 4]));
    /// ```
    ///
    /// # Demand
    ///
    /// Each input is asked for one value at a time, so at most one of each is held, and a subject
    /// drops what it sends while its value is. Under unlimited demand an input that may drop is
    /// asked for everything at once, and one that [`Waits`](crate::Pacing::Waits) once all are
    /// subscribed to. Inputs that have values ready take turns of 1,024.
    ///
    /// What a subject sends while the subscriber is busy with a value is not dropped: it joins a
    /// backlog, at 1,024 values of which other threads wait, and is held if demand has run out.
    ///
    /// Sequences have their values ready, and run one after another: those behind an endless one
    /// never get their turn. Subjects and other inputs that send later are heard all the same.
    ///
    /// # Differences from Combine
    ///
    /// An input that `Waits` is paused after 1,024 values until every input has been subscribed
    /// to, so an endless sequence does not shut the rest out. One that does not say it waits is
    /// never paused: give it [`limit_rate`](super::FlowExt::limit_rate).
    #[doc(alias = "mergeWith", alias = "Merge3", alias = "select")]
    #[track_caller]
    fn merge<Q>(self, other: Q) -> Merge<Self, Q>
    where
        Q: FailsWith<Self::Failure, Output = Self::Output>,
    {
        Merge { first: self, second: other, site: site!("merge", Queues) }
    }

    /// Pairs the first values of two publishers, then the second values, and so on.
    ///
    /// It finishes, and cancels the other input, once one that has finished has no value left to
    /// pair. A failure is passed on at once.
    ///
    /// ```text
    /// self    -1-2-|
    /// other   -----a---b---c-
    /// result  -----1a--2b|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbered = (1..).publisher().zip(['a', 'b'].publisher());
    /// assert_eq!(numbered.all_values().wait(), Ok(vec![(1, 'a'), (2, 'b')]));
    /// ```
    ///
    /// # Demand
    ///
    /// Every input is asked for what is demanded, and its values queue for their partners. One
    /// that [`Waits`](crate::Pacing::Waits) is never more than 64 values ahead, so it may be
    /// endless. Under unlimited demand any other is asked for everything, and loses nothing.
    ///
    /// A failure drops values that have no partner yet, unless it was the zip that held their input
    /// back. Then it waits for them to be paired, as a finish does.
    #[doc(alias = "zipWith")]
    #[track_caller]
    fn zip<B: FailsWith<Self::Failure>>(self, other: B) -> Zip<Self, B> {
        Zip { first: self, second: other, site: site!("zip", Zips) }
    }

    /// [`zip`](Self::zip) for three publishers.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let rows = (1..).publisher().zip3(['a'].publisher(), [true].publisher());
    /// assert_eq!(rows.all_values().wait(), Ok(vec![(1, 'a', true)]));
    /// ```
    ///
    /// # Demand
    ///
    /// As for `zip`.
    #[track_caller]
    fn zip3<B, C>(self, second: B, third: C) -> Zip3<Self, B, C>
    where
        B: FailsWith<Self::Failure>,
        C: FailsWith<Self::Failure>,
    {
        Zip3 { first: self, second, third, site: site!("zip3", Zips) }
    }

    /// [`zip`](Self::zip) for four publishers. For more, see
    /// [`zip_many`](crate::publishers::zip_many).
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let rows = (1..).publisher().zip4(['a'].publisher(), [true].publisher(), ["z"].publisher());
    /// assert_eq!(rows.all_values().wait(), Ok(vec![(1, 'a', true, "z")]));
    /// ```
    ///
    /// # Demand
    ///
    /// As for `zip`.
    #[track_caller]
    fn zip4<B, C, D>(self, second: B, third: C, fourth: D) -> Zip4<Self, B, C, D>
    where
        B: FailsWith<Self::Failure>,
        C: FailsWith<Self::Failure>,
        D: FailsWith<Self::Failure>,
    {
        Zip4 { first: self, second, third, fourth, site: site!("zip4", Zips) }
    }

    /// Sends the latest values of both publishers whenever either sends, once both have.
    ///
    /// It finishes once both have finished. The failure of either cancels the other.
    ///
    /// ```text
    /// self    -1-2-----3-|
    /// other   -----a-------b--|
    /// result  -----2a--3a--3b-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let pairs = [1, 2, 3].publisher().combine_latest(['a', 'b'].publisher());
    /// assert_eq!(pairs.all_values().wait(), Ok(vec![(3, 'a'), (3, 'b')]));
    /// ```
    ///
    /// # Demand
    ///
    /// The latest value of each input is held. An input that may drop is asked for everything.
    /// So is one that [`Waits`](crate::Pacing::Waits), under unlimited demand: a sequence that
    /// knows its length then runs to its end before the next input is subscribed to, as in the
    /// example, and others take turns. Under limited demand it is asked for one value at a time, and
    /// until every input has sent one, for no more in all than is demanded.
    ///
    /// # Differences from Combine
    ///
    /// With no demand, the newest combination is kept for the next request. An input that finishes
    /// with no value finishes the whole.
    #[doc(alias = "combineLatest", alias = "combineLatestWith")]
    #[track_caller]
    fn combine_latest<B>(self, other: B) -> CombineLatest<Self, B>
    where
        Self::Output: Clone,
        B: FailsWith<Self::Failure, Output: Clone>,
    {
        CombineLatest { first: self, second: other, site: site!("combine_latest", Pairs) }
    }

    /// [`combine_latest`](Self::combine_latest) for three publishers.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let rows = [1, 2].publisher().combine_latest3(['a'].publisher(), [true].publisher());
    /// assert_eq!(rows.all_values().wait(), Ok(vec![(2, 'a', true)]));
    /// ```
    ///
    /// # Demand
    ///
    /// As for `combine_latest`.
    #[doc(alias = "combineLatest")]
    #[track_caller]
    fn combine_latest3<B, C>(self, second: B, third: C) -> CombineLatest3<Self, B, C>
    where
        Self::Output: Clone,
        B: FailsWith<Self::Failure, Output: Clone>,
        C: FailsWith<Self::Failure, Output: Clone>,
    {
        CombineLatest3 { first: self, second, third, site: site!("combine_latest3", Pairs) }
    }

    /// [`combine_latest`](Self::combine_latest) for four publishers. For more, see
    /// [`combine_latest_many`](crate::publishers::combine_latest_many).
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Just;
    ///
    /// let rows = Just::new(1).combine_latest4(Just::new('a'), Just::new(true), Just::new("z"));
    /// assert_eq!(rows.all_values().wait(), Ok(vec![(1, 'a', true, "z")]));
    /// ```
    ///
    /// # Demand
    ///
    /// As for `combine_latest`.
    #[doc(alias = "combineLatest")]
    #[track_caller]
    fn combine_latest4<B, C, D>(
        self,
        second: B,
        third: C,
        fourth: D,
    ) -> CombineLatest4<Self, B, C, D>
    where
        Self::Output: Clone,
        B: FailsWith<Self::Failure, Output: Clone>,
        C: FailsWith<Self::Failure, Output: Clone>,
        D: FailsWith<Self::Failure, Output: Clone>,
    {
        CombineLatest4 { first: self, second, third, fourth, site: site!("combine_latest4", Pairs) }
    }

    /// Follows whichever publisher is first to send a value or to complete, and cancels the other.
    ///
    /// ```text
    /// self    -----1-2-|
    /// other   ---8-----9-|
    /// result  ---8-----9-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Empty;
    ///
    /// let fastest = Empty::never().race([8, 9].publisher());
    /// assert_eq!(fastest.all_values().wait(), Ok(vec![8, 9]));
    /// ```
    ///
    /// # Demand
    ///
    /// Both are asked for what is demanded until one wins, and nothing is held. If this publisher
    /// wins while it is being subscribed to, `other` never is.
    #[doc(alias = "amb", alias = "ambWith", alias = "raceWith", alias = "firstWithSignal")]
    #[track_caller]
    fn race<Q>(self, other: Q) -> Race<Self, Q>
    where
        Q: FailsWith<Self::Failure, Output = Self::Output>,
    {
        Race { first: self, second: other, site: site!("race", Queues) }
    }
}

impl<P: Publisher> CombineExt for P {}
