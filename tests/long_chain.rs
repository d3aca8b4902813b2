//! A long chain builds under the default recursion limit, and its type grows in step with it.

use std::any::type_name;
use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::TestScheduler;

const TICK: Duration = Duration::from_millis(1);

/// Reports how long the name of the subscriber's type has become at the top of the chain.
struct Source<F>(F);

impl<F: FnOnce(usize) + Send + 'static> Publisher for Source<F> {
    type Output = u32;
    type Failure = Never;

    fn subscribe<S: Subscriber<Input = u32, Failure = Never>>(self, subscriber: S) {
        self.0(type_name::<S>().len());
        (1..=8).publisher().subscribe(subscriber);
    }
}

#[test]
fn thirty_operators_of_every_kind() {
    let clock = TestScheduler::new();
    let source = Source(|name_length| assert!(name_length < 10_000, "{name_length}"));
    let result = source
        .map(|n| n * 10)
        .filter(|&n| n != 20)
        .flat_map(|n| [n, n + 1].publisher())
        .scan(0, |&most, n| n.max(most))
        .drop_first(2)
        .append(Just::new(90))
        .compact_map(|n| (n % 2 == 0).then_some(n / 10))
        .subscribe_on(clock.clone())
        .zip((100..).publisher())
        .map(|(n, count)| n + count)
        .remove_duplicates()
        .concat_map(Just::new)
        .prefix_while(|&n| n < 115)
        .delay(TICK, clock.clone())
        .merge(Just::new(0))
        .drop_while(|&n| n == 0)
        .switch_map(|n| Just::new(n - 100))
        .timeout(100 * TICK, clock.clone())
        .map_error(|error| error.to_string())
        .try_map(|n| if n < 13 { Ok(n) } else { Err(format!("{n} is too large")) })
        .catch(|_| Just::new(50))
        .combine_latest(Just::new(2))
        .map(|(n, factor)| n * factor)
        .limit_rate(2)
        .receive_on(clock.clone())
        .prepend(Just::new(1))
        .enumerate()
        .map(|(_, n)| n)
        .prefix(10)
        .collect_count(4)
        .all_values();
    clock.run();
    assert_eq!(
        result.wait_timeout(Duration::from_secs(10)),
        Some(Ok(vec![vec![1, 6, 10, 14], vec![18, 22, 100]]))
    );
}

/// With no stage among them to hide a type, these nest the deepest.
#[test]
fn thirty_operators_that_may_end_early() {
    macro_rules! ten_more {
        ($publisher:expr) => {
            $publisher
                .prefix(9)
                .try_map(|n| Ok(n + 1))
                .prefix_while(|_| true)
                .try_filter(|_| Ok(true))
                .output_in(0..)
                .prefix(9)
                .try_map(|n| Ok(n + 1))
                .prefix_while(|_| true)
                .try_filter(|_| Ok(true))
                .output_in(0..)
        };
    }
    let chain = ten_more!(ten_more!(ten_more!((0..3).publisher())));
    let read_in_place = Just::new(chain.clone()).flat_map(|chain| chain);
    assert_eq!(chain.all_values().wait(), Ok(vec![6, 7, 8]));
    assert_eq!(read_in_place.all_values().wait(), Ok(vec![6, 7, 8]));
}

macro_rules! thirty_times {
    ($publisher:expr, $($call:tt)+) => {{
        macro_rules! five_more {
            ($chain:expr) => { $chain$($call)+$($call)+$($call)+$($call)+$($call)+ };
        }
        five_more!(five_more!(five_more!(five_more!(five_more!(five_more!($publisher))))))
    }};
}

/// Their pulls nest several types for each operator, and a merge reads its members in two places.
#[test]
fn thirty_relays_or_merges() {
    let relays = thirty_times!(Just::new(0), .append(Just::new(1)));
    assert_eq!(relays.count().first_value().wait(), Ok(Some(31)));

    let subject = PassthroughSubject::<u8>::new();
    let count =
        thirty_times!(subject.publisher(), .merge(subject.publisher())).count().first_value();
    subject.send(1);
    subject.send_completion(Completion::Finished);
    assert_eq!(count.wait_timeout(Duration::from_secs(10)), Some(Ok(Some(31))));
}

/// Only the first of them are read in place, since a pull of all would be too deep a type.
#[test]
fn sixty_relays() {
    let half = thirty_times!(Err("down").publisher(), .replace_error(1_u8));
    let chain = thirty_times!(half, .replace_error(2));
    assert_eq!(chain.all_values().wait(), Ok(vec![1]));
}
