//! A run loop that a task of a tokio `LocalSet` pumps.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use penstock::prelude::*;
use penstock::schedulers::RunLoop;
use tokio::sync::Notify;
use tokio::task::{self, LocalSet};
use tokio::time;

use crate::{paused, support};

async fn pump(main: RunLoop) {
    let woken = Arc::new(Notify::new());
    let hook = Arc::clone(&woken);
    main.set_wake_hook(move || hook.notify_one());
    loop {
        main.run_ready();
        task::yield_now().await;
        let _ =
            time::timeout(main.next_deadline().unwrap_or(Duration::MAX), woken.notified()).await;
    }
}

#[test]
fn local_futures_use_the_runtime_and_the_set_and_are_switched_out() {
    support::within_deadline(|| {
        LocalSet::new().block_on(&paused(), async {
            let (main, started) = (RunLoop::new(), Rc::new(RefCell::new(Vec::new())));
            let log = Rc::clone(&started);
            let shout = main.source(async move |word: &str| {
                log.borrow_mut().push(word);
                time::sleep(Duration::from_secs(10)).await;
                let word = Rc::<str>::from(word);
                task::spawn_local(async move { word.to_uppercase() }).await.unwrap()
            });
            task::spawn_local(pump(main));

            let typed = PassthroughSubject::<&str>::new();
            let shouts = typed.publisher().switch_map(shout).all_values();
            for word in ["weir", "sluice"] {
                typed.send(word);
                time::sleep(Duration::from_secs(1)).await;
            }
            drop(typed);

            assert_eq!(shouts.await, Ok(vec!["SLUICE".to_owned()]));
            assert_eq!(started.take(), ["weir", "sluice"]);
        });
    });
}
