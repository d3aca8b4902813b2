use super::{CollectUntilOutput, DropUntilOutput, PrefixUntilOutput, Sample, WithLatestFrom};
use crate::{FailsWith, Publisher};

/// Operators in which a second publisher decides which values pass, or what goes with them.
///
/// The two must have the same failure type, and the failure of either fails the result.
pub trait SteerExt: Publisher + Sized {
    /// Pairs each value with the latest value of `other`.
    ///
    /// ```text
    /// self    -1---2-----3---|
    /// other   ---a---b-c-|
    /// result  -----2a----3c--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (presses, name) = (PassthroughSubject::<()>::new(), CurrentValueSubject::new("A"));
    /// let submitted = presses.publisher().with_latest_from(name.publisher()).first_value();
    /// name.send("Ada");
    /// presses.send(());
    /// assert_eq!(submitted.wait(), Ok(Some(((), "Ada"))));
    /// ```
    ///
    /// # Demand
    ///
    /// `other` is subscribed to first and asked for everything, so an endless sequence keeps its
    /// thread busy. Its latest value is kept, also once it has finished. This publisher is asked for
    /// what is demanded. A value that comes before `other` has sent any is dropped, and its demand
    /// given back.
    #[doc(alias = "withLatestFrom")]
    #[track_caller]
    fn with_latest_from<Q>(self, other: Q) -> WithLatestFrom<Self, Q>
    where
        Q: FailsWith<Self::Failure, Output: Clone>,
    {
        WithLatestFrom { upstream: self, other, site: site!("with_latest_from", Steered) }
    }

    /// Sends the latest value each time `ticks` sends, unless it has been sent already.
    ///
    /// It finishes when either does. A value that no tick has sampled by then is dropped.
    ///
    /// ```text
    /// self    -1-2-----3---4-|
    /// ticks   -----x-x---x-----
    /// result  -----2-----3---|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (position, frames) = (PassthroughSubject::<i32>::new(), PassthroughSubject::new());
    /// let drawn = position.publisher().sample(frames.publisher()).first_value();
    /// position.send(1);
    /// position.send(2);
    /// frames.send(());
    /// assert_eq!(drawn.wait(), Ok(Some(2)));
    /// ```
    ///
    /// # Demand
    ///
    /// Both are asked for everything. A sample waits for demand, and a newer one replaces it.
    #[doc(alias = "sampleWith")]
    #[track_caller]
    fn sample<Q: FailsWith<Self::Failure>>(self, ticks: Q) -> Sample<Self, Q> {
        Sample { upstream: self, other: ticks, site: site!("sample", Samples) }
    }

    /// Drops values until `trigger` sends one.
    ///
    /// If `trigger` finishes without a value, nothing could ever pass, so the result finishes.
    ///
    /// ```text
    /// self     -1-2---3-4-|
    /// trigger  -----x
    /// result   -------3-4-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (keys, ready) = (PassthroughSubject::<char>::new(), PassthroughSubject::new());
    /// let accepted = keys.publisher().drop_until_output(ready.publisher()).first_value();
    /// keys.send('a');
    /// ready.send(());
    /// keys.send('b');
    /// assert_eq!(accepted.wait(), Ok(Some('b')));
    /// ```
    ///
    /// # Demand
    ///
    /// `trigger` is subscribed to first, asked for one value, and cancelled once it has sent it.
    /// This publisher is asked for what is demanded, and a dropped value gives its demand back.
    #[doc(alias("drop", "untilOutputFrom", "skipUntil", "skip_until"))]
    #[track_caller]
    fn drop_until_output<Q>(self, trigger: Q) -> DropUntilOutput<Self, Q>
    where
        Q: FailsWith<Self::Failure>,
    {
        DropUntilOutput {
            upstream: self,
            other: trigger,
            site: site!("drop_until_output", Steered),
        }
    }

    /// Passes values until `trigger` sends one, then finishes.
    ///
    /// If `trigger` finishes without a value, everything passes.
    ///
    /// ```text
    /// self     -1-2---3-4-|
    /// trigger  -----x
    /// result   -1-2-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (keys, closed) = (PassthroughSubject::<char>::new(), PassthroughSubject::new());
    /// let typed = keys.publisher().prefix_until_output(closed.publisher()).all_values();
    /// keys.send('a');
    /// closed.send(());
    /// keys.send('b');
    /// assert_eq!(typed.wait(), Ok(vec!['a']));
    /// ```
    ///
    /// # Demand
    ///
    /// `trigger` is subscribed to first and asked for one value. If it sends that at once, this
    /// publisher is never subscribed to. Otherwise it is asked for what is demanded.
    ///
    /// # Differences from Combine
    ///
    /// Combine ignores a failure of `trigger`, and then never stops. Here the result fails.
    #[doc(alias = "untilOutputFrom", alias = "takeUntil", alias = "take_until")]
    #[track_caller]
    fn prefix_until_output<Q>(self, trigger: Q) -> PrefixUntilOutput<Self, Q>
    where
        Q: FailsWith<Self::Failure>,
    {
        PrefixUntilOutput {
            upstream: self,
            other: trigger,
            site: site!("prefix_until_output", Thins),
        }
    }

    /// Gathers values, and sends them as one batch each time `signal` sends.
    ///
    /// No batch is empty. A finish sends the open batch, and a failure drops it. If `signal`
    /// finishes, the rest of the values make one batch.
    ///
    /// ```text
    /// self    -1-2-------3---|
    /// signal  -----x---x-------
    /// result  -----[1,2]-----[3]|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (edits, saves) = (PassthroughSubject::<char>::new(), PassthroughSubject::new());
    /// let saved = edits.publisher().collect_until_output(saves.publisher()).first_value();
    /// edits.send('a');
    /// edits.send('b');
    /// saves.send(());
    /// assert_eq!(saved.wait(), Ok(Some(vec!['a', 'b'])));
    /// ```
    ///
    /// # Demand
    ///
    /// Demand counts batches, and a closed batch waits for it. `signal` is subscribed to first and
    /// asked for everything. An upstream that [`Waits`](crate::Pacing::Waits) is read only while
    /// there is demand, 1,024 values ahead. Any other is asked for everything.
    #[doc(alias = "buffer", alias = "bufferWhen")]
    #[track_caller]
    fn collect_until_output<Q>(self, signal: Q) -> CollectUntilOutput<Self, Q>
    where
        Q: FailsWith<Self::Failure>,
    {
        CollectUntilOutput {
            upstream: self,
            other: signal,
            site: site!("collect_until_output", Combines),
        }
    }
}

impl<P: Publisher> SteerExt for P {}
