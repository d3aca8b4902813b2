//! Runs a source or an operator through the rules.

mod opaque;
mod rig;
mod scenarios;
mod upstream;

use opaque::Opaque;
use rig::{Options, Rig, Setting};
use scenarios::SCENARIOS;
use upstream::{Build, Driven};

use super::{TestPublisher, TestScheduler};
use crate::{Never, Publisher};

/// Checks that the publishers `make` returns keep the rules.
///
/// `make` is called once for each scenario. The source may be endless or silent, but must do its
/// work on the calling thread: for one that needs a scheduler, see [`check_timed_source`].
///
/// # Panics
///
/// At the first broken rule, naming it and the scenario.
#[track_caller]
pub fn check_source<P: Publisher>(make: impl FnMut() -> P) {
    Conformance::new().source(make);
}

/// [`check_source`] for a source that runs on a scheduler.
#[track_caller]
pub fn check_timed_source<P: Publisher>(make: impl FnMut(TestScheduler) -> P) {
    Conformance::new().timed_source(make);
}

/// Checks that the operator `apply` adds to an upstream keeps the rules.
///
/// The upstream sends 1, 2, 3 and so on, and may finish, fail, be abandoned or send too much.
/// The operator's values are counted but never looked at. An operator that by design handles a
/// failure or outlives its upstream says so through [`Conformance`].
///
/// # Panics
///
/// At the first broken rule, naming it and the scenario.
#[track_caller]
pub fn check_operator<P: Publisher>(apply: impl FnMut(TestPublisher<i32, &'static str>) -> P) {
    Conformance::new().operator(apply);
}

/// [`check_operator`] for an operator that runs on a scheduler.
#[track_caller]
pub fn check_timed_operator<P: Publisher>(
    apply: impl FnMut(TestPublisher<i32, &'static str>, TestScheduler) -> P,
) {
    Conformance::new().timed_operator(apply);
}

/// The conformance check, with options for publishers that by design do what is usually a fault.
#[derive(Clone, Copy, Debug, Default)]
#[must_use = "nothing is checked until it is given a source or an operator"]
pub struct Conformance(Options);

impl Conformance {
    /// Every check, as [`check_source`] and [`check_operator`] run them.
    pub fn new() -> Self {
        Self::default()
    }

    /// An upstream failure need not arrive as a failure, as with `catch` and `replace_error`.
    /// Subscribing again, as `retry` does, needs no option.
    pub fn handles_failure(self) -> Self {
        Self(Options { handles_failure: true, ..self.0 })
    }

    /// The pipeline may go on or finish once its upstream is abandoned. Failing, as
    /// `fail_if_abandoned` does, needs no option.
    pub fn handles_abandonment(self) -> Self {
        Self(Options { handles_abandonment: true, ..self.0 })
    }

    /// The pipeline need not end when its upstream finishes, as when it is merged with a
    /// publisher that never does.
    pub fn outlives_upstream(self) -> Self {
        Self(Options { outlives_upstream: true, ..self.0 })
    }

    /// The upstream and timers may be kept after the subscriber has gone, as with
    /// `connect_after`.
    pub fn stays_connected(self) -> Self {
        Self(Options { stays_connected: true, ..self.0 })
    }

    /// Runs [`check_source`] with these options.
    #[track_caller]
    pub fn source<P: Publisher>(self, mut make: impl FnMut() -> P) {
        self.timed_source(|_| make());
    }

    /// Runs [`check_timed_source`] with these options.
    #[track_caller]
    pub fn timed_source<P: Publisher>(self, mut make: impl FnMut(TestScheduler) -> P) {
        self.run::<Never>(Setting::FOR_SOURCES, None, &mut |_, scheduler, subscriber| {
            make(scheduler).subscribe(Opaque::new(subscriber));
        });
    }

    /// Runs [`check_operator`] with these options.
    #[track_caller]
    pub fn operator<P: Publisher>(
        self,
        mut apply: impl FnMut(TestPublisher<i32, &'static str>) -> P,
    ) {
        Self(Options { may_look_ahead: true, ..self.0 })
            .timed_operator(|upstream, _| apply(upstream));
    }

    /// Runs [`check_timed_operator`] with these options.
    #[track_caller]
    pub fn timed_operator<P: Publisher>(
        self,
        mut apply: impl FnMut(TestPublisher<i32, &'static str>, TestScheduler) -> P,
    ) {
        self.run_fallible(&mut |upstream, scheduler, subscriber| {
            apply(upstream, scheduler).subscribe(Opaque::new(subscriber));
        });
    }

    /// Checks an operator whose upstream cannot fail, such as `set_failure_type`.
    #[track_caller]
    pub fn infallible_operator<P: Publisher>(self, mut apply: impl FnMut(TestPublisher<i32>) -> P) {
        self.run(Setting::FOR_OPERATORS, None, &mut |upstream, _, subscriber| {
            apply(upstream).subscribe(Opaque::new(subscriber));
        });
    }

    /// Not generic, so that the scenarios are compiled here and not in every test.
    #[track_caller]
    fn run_fallible(self, build: &mut Build<'_, &'static str>) {
        self.run(Setting::FOR_OPERATORS, Some("the upstream failed"), build);
    }

    #[track_caller]
    fn run<E: Copy + Send + Sync + 'static>(
        self,
        settings: &[Setting],
        failure: Option<E>,
        build: &mut Build<'_, E>,
    ) {
        for &setting in settings {
            let mut baseline = None;
            for scenario in SCENARIOS {
                let mut upstream = Driven::new(setting.supply, failure, build);
                let mut rig = Rig::new(self.0, setting, &mut upstream, baseline);
                if let Err(breach) = rig.play(scenario) {
                    panic!(
                        "conformance scenario \"{}\" ({setting}) broke {breach}\n{}",
                        scenario.name,
                        rig.transcript()
                    );
                }
                baseline = rig.baseline;
            }
        }
    }
}
