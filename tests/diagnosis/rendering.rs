use penstock::prelude::*;
use penstock::publishers::Empty;

use crate::{ALL, Numbers, ONE, never, run, send};

fn odd(n: &u32) -> bool {
    n % 2 == 1
}

fn stuck() -> (penstock::diagnosis::Snapshot, String) {
    let jobs = Numbers::new();
    let stuck = run(ALL, jobs.publisher().filter(odd).flat_map_max(ONE, |_| Empty::<u8>::never()));
    send(&jobs, 4);
    (stuck.snapshot(), stuck.place)
}

#[test]
fn the_text_is_a_tree_and_then_the_findings() {
    let (snapshot, place) = stuck();
    let expected = "\
subscriber (HERE): demand unlimited, received 0
└─ flat_map_max (HERE): demand unlimited, received 1, delivered 0, every slot taken  <-- stalled here
   ├─ filter (HERE): demand 0, received 2, delivered 1, thinned out 1
   │  └─ PassthroughSubject (HERE): demand 0, delivered 2, dropped 2 for want of demand
   └─ Empty::never (HERE): demand unlimited, delivered 0
Dropped: 2
Stall: `flat_map_max` at HERE has its only slot taken by an inner publisher that has not ended: end \
each with `prefix` or `timeout`, or allow more at once, and use `flat_map_queued` or a `buffer` to \
keep what is sent meanwhile";
    assert_eq!(snapshot.to_string().replace(&place, "HERE"), expected);
}

#[test]
fn the_graph_marks_the_culprit_and_the_loss() {
    let graph = stuck().0.to_mermaid();
    let lines = graph.lines().map(str::trim);
    let rest =
        Vec::from_iter(lines.filter(|line| !line.contains('[') && !line.contains("classDef")));
    let (marks, edges) =
        (["class n1 culprit", "class n3 lossy"], "n3 --> n2,n2 --> n1,n4 --> n1,n1 --> n0");
    assert_eq!(rest.join(","), format!("flowchart TD,{},{edges}", marks.join(",")));
    assert!(graph.contains("n1[\"<b>flat_map_max</b><br>"), "{graph}");
}

#[test]
fn a_crowd_of_inners_is_cut_short_in_print_only() {
    let snapshot = run(ALL, (0..1_000).publisher().boxed().flat_map(never)).snapshot();
    assert_eq!(snapshot.nodes().filter(|node| node.name() == "Empty::never").count(), 1_000);
    assert!(snapshot.to_string().contains("└─ and 992 more\n"));
    assert!(snapshot.to_mermaid().contains("992 inputs not shown"));
}

#[test]
fn no_value_or_failure_is_shown() {
    let secrets = CurrentValueSubject::<&str, &str>::new("hunter2");
    let batches = run(ALL, secrets.publisher().collect_count(2));
    let held = batches.snapshot();
    secrets.send_completion(Completion::Failure("hunter2"));
    for snapshot in [held, batches.snapshot()] {
        assert!(!format!("{snapshot}{snapshot:?}{}", snapshot.to_mermaid()).contains("hunter2"));
    }
}

#[test]
fn a_pipeline_with_no_subscriber_says_so() {
    let snapshot = never(()).diagnose().1.snapshot();
    assert!(snapshot.to_string().starts_with("Nobody has subscribed to `diagnose` at "));
    assert_eq!((snapshot.stall(), snapshot.dropped()), (None, 0));
}
