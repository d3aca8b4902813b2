//! Random pipelines under random demand, cancel and failure. The seed is fixed, so a failure
//! repeats. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` widen the search.

mod diagnosed;
mod fast_path;
mod inspector;
mod lasting;
mod model;
mod paths;
mod pipeline;
mod script;
mod strategy;

use std::env;

use model::{End, Reader, Stream};
use penstock::testing::Signal;
use pipeline::Rig;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config.max_global_rejects = config.cases / 20;
    config
}

proptest! {
    #![proptest_config(config(10_000))]

    #[test]
    fn a_pipeline_keeps_the_rules_and_agrees_with_its_model(
        pipeline in strategy::pipeline(),
        script in script::any_script(),
    ) {
        let rig = Rig::inspected();
        let subscriber = script.subscribe_to(rig.build(&pipeline));
        for step in script.steps() {
            step.take(&subscriber);
            if step.settles {
                rig.clock.run();
                // Every source is finite and willing, so demand that is left over has been lost.
                prop_assert_eq!(rig.inspection.starved(), None);
            }
        }
        prop_assert_eq!(rig.inspection.breaches(), Vec::<String>::new());
        prop_assert_eq!(rig.inspection.unreleased(), None);

        let allowed = model::outcomes(&pipeline, Reader::Limited).ok_or(TestCaseError::reject("too many outcomes"))?;
        let values = subscriber.values();
        let end = match subscriber.history().pop() {
            Some(Signal::Finished) => End::Finished,
            Some(Signal::Failure(failure)) => End::Failure(failure),
            Some(Signal::Abandoned) => End::Abandoned,
            _ => {
                prop_assert!(script.cancels(), "it never ended");
                let fits = allowed.iter().any(|stream| stream.values.starts_with(&values));
                prop_assert!(fits, "{:?} starts none of {:?}", values, allowed);
                return Ok(());
            }
        };
        let stream = Stream { values, end };
        prop_assert!(allowed.contains(&stream), "{:?} is none of {:?}", stream, allowed);
    }
}
