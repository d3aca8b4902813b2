//! Three pipelines with common mistakes, and what a snapshot says of each.
//!
//! `cargo run --example diagnose`, or with `-- --mermaid` for graphs in place of the text.

use std::env;
use std::time::Duration;

use penstock::diagnosis::Snapshot;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::schedulers::RunLoop;
use penstock::testing::TestScheduler;

/// A subject cannot wait, so what it sends while every slot is taken is lost.
fn uploads_go_missing() -> Snapshot {
    let (files, network) = (PassthroughSubject::<u32>::new(), TestScheduler::new());
    let upload = move |file| Just::new(file).delay(Duration::from_secs(1), network.clone());
    let uploads = files.publisher().flat_map_max(Demand::max(3), upload);

    let (uploads, diagnosis) = uploads.diagnose();
    let _uploading = uploads.sink(|file| println!("uploaded {file}"));
    (0..20).for_each(|file| files.send(file));
    diagnosis.snapshot()
}

/// `combine_latest` sends nothing until every input has, and nobody has touched the check box.
fn a_form_never_validates() -> Snapshot {
    let (name, newsletter) = (PassthroughSubject::<&str>::new(), PassthroughSubject::<bool>::new());
    let names = name.publisher().filter(|name| !name.is_empty());
    let ticks = newsletter.publisher();
    let form = names.combine_latest(ticks);

    let (form, diagnosis) = form.diagnose();
    let _validating = form.sink(|form| println!("{form:?}"));
    ["", "A", "Ada"].into_iter().for_each(|typed| name.send(typed));
    diagnosis.snapshot()
}

/// The values are on their way to a run loop that nobody runs.
fn the_screen_stays_blank() -> Snapshot {
    let main = RunLoop::new();
    let rows = (1..=5).publisher();
    let rows = rows.receive_on(main.scheduler());

    let (rows, diagnosis) = rows.diagnose();
    let _drawing = rows.sink(|row| println!("row {row}"));
    diagnosis.snapshot()
}

fn main() {
    let wants_graphs = env::args().any(|argument| argument == "--mermaid");
    for (title, snapshot) in [
        ("Of 20 uploads, only 3 start", uploads_go_missing()),
        ("A form never validates", a_form_never_validates()),
        ("The screen stays blank", the_screen_stays_blank()),
    ] {
        if wants_graphs {
            println!("## {title}\n\n```mermaid\n{}```\n", snapshot.to_mermaid());
        } else {
            println!("## {title}\n\n{snapshot}\n");
        }
    }
}

#[test]
fn each_mistake_is_named() {
    for (snapshot, culprit, dropped) in [
        (uploads_go_missing(), "`flat_map_max` at examples", 17),
        (a_form_never_validates(), "`combine_latest` at examples", 0),
        (the_screen_stays_blank(), "`receive_on` at examples", 0),
    ] {
        assert!(snapshot.stall().unwrap().to_string().starts_with(culprit), "{snapshot}");
        assert_eq!(snapshot.dropped(), dropped);
    }
}
