use std::time::Duration;

use penstock::prelude::*;
use penstock::schedulers::Scheduler;
use penstock::testing::{Call::*, Marbles, Signal::*, TestSubscriber};

use crate::panic_message;

const FRAME: Duration = Duration::from_millis(10);

#[test]
fn a_diagram_matches_itself() {
    for diagram in ["", "---", "|", "a", "-a-b|", "(ab)-(c|)", " -1 é- #", "-a~", "a|--"] {
        let marbles = Marbles::new(FRAME);
        marbles.assert(marbles.fallible_publisher(diagram, ()), diagram);
    }
}

#[test]
fn each_symbol_or_group_takes_one_frame() {
    let marbles = Marbles::new(FRAME);
    let scheduler = marbles.scheduler();
    let source = marbles.fallible_publisher("a -(bc)#", "lost");
    let subscriber = TestSubscriber::attach(source, Demand::UNLIMITED);
    let mut frames = Vec::new();
    for step in [Duration::ZERO, FRAME, FRAME, FRAME] {
        scheduler.advance_by(step);
        frames.push(subscriber.take_history());
    }
    let expected =
        [vec![Subscribed, Value('a')], vec![], vec![Value('b'), Value('c')], vec![Failure("lost")]];
    assert_eq!((frames, scheduler.now()), (expected.to_vec(), marbles.frames(3)));
}

#[test]
fn each_subscription_starts_the_diagram_again() {
    let marbles = Marbles::new(FRAME);
    let source = marbles.publisher("-a|");
    marbles.assert(source.clone().append(source.clone()), "-a-a|");
    marbles.assert(source, "-a|");
}

#[test]
fn values_wait_for_demand() {
    let marbles = Marbles::new(FRAME);
    let subscriber = TestSubscriber::attach(marbles.publisher("ab|"), Demand::max(1));
    marbles.scheduler().run();
    assert_eq!(subscriber.values(), ['a']);
    subscriber.request(Demand::max(1));
    assert_eq!(subscriber.history(), [Subscribed, Value('a'), Value('b'), Finished]);
}

#[test]
fn longer_values_are_written_in_brackets() {
    let marbles = Marbles::new(FRAME);
    let lists = marbles.publisher("-ab|").collect().map(|letters| format!("{letters:?}"));
    marbles.assert(lists, "---([['a', 'b']]|)");
    marbles.assert([-1, 5, 10].publisher(), "([-1]5[10]|)");
}

#[test]
fn a_diagram_with_no_end_cancels_after_its_last_frame() {
    let marbles = Marbles::new(FRAME);
    let source = marbles.publisher("-a-b|");
    marbles.assert(source.clone(), "-a-");
    assert_eq!(source.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
    assert_eq!(marbles.scheduler().pending_count(), 0);
}

fn mismatch(actual: &str, expected: &str) -> Vec<String> {
    let marbles = Marbles::new(FRAME);
    let message = panic_message(|| marbles.assert(marbles.publisher(actual), expected));
    message.lines().map(str::to_owned).collect()
}

#[test]
fn a_mismatch_draws_both_diagrams_aligned() {
    assert_eq!(
        mismatch("-a--(b|)", "-a-b-|"),
        [
            "marble diagrams differ (a frame is 10ms)",
            "  expected: -a-b-   |",
            "  actual:   -a--(b|)",
            "               ^^   ^",
        ]
    );
}

#[test]
fn a_late_or_missing_end_is_shown() {
    assert_eq!(mismatch("a---|", "a|")[1..3], ["  expected: a|", "  actual:   a---|"]);
    assert_eq!(mismatch("a", "a-|")[1..3], ["  expected: a-|", "  actual:   a--"]);
}

#[test]
fn a_signal_between_frames_does_not_match() {
    let marbles = Marbles::new(FRAME);
    let scheduler = marbles.scheduler();
    let source = marbles.publisher("");
    let late = source.clone();
    let _timer = scheduler.schedule_after(FRAME * 3 / 2, move || late.send('a'));
    let message = panic_message(|| marbles.assert(source, "-a-"));
    assert!(message.ends_with("`a` came at 15ms, between two frames"), "{message}");
}

#[test]
fn an_endless_synchronous_source_fails_rather_than_hangs() {
    let message = panic_message(|| Marbles::new(FRAME).assert((0..).publisher(), "(01|)"));
    assert!(message.contains("actual:   (0123456789[10]"), "{message}");
}

#[test]
fn bad_syntax_is_explained_and_pointed_at() {
    let cases = [
        ("-a*", 2, "expected a letter, a digit, a space or one of `-|#~()[`"),
        ("-(ab", 1, "this `(` is not closed"),
        ("-a)", 2, "this `)` closes no group"),
        ("(a(b))", 2, "groups cannot be nested"),
        ("(a-b)", 2, "a group is one frame, so it cannot hold `-`"),
        ("-()", 2, "this group is empty"),
        ("a|-b", 3, "nothing can follow the end"),
        ("-[ab", 1, "this `[` is not closed"),
        ("-[ab]", 1, "a publisher's values are single characters"),
        ("é-#", 2, "`#` needs `fallible_publisher`"),
    ];
    for (diagram, column, reason) in cases {
        assert_eq!(
            panic_message(|| Marbles::new(FRAME).publisher(diagram)),
            format!("bad marble diagram: {reason}\n  {diagram}\n  {}^", " ".repeat(column))
        );
    }
}

#[test]
fn a_zero_frame_is_refused_and_a_huge_one_saturates() {
    assert_eq!(panic_message(|| Marbles::new(Duration::ZERO)), "`frame` must not be zero");
    assert_eq!(Marbles::new(Duration::MAX).frames(usize::MAX), Duration::MAX);
}
