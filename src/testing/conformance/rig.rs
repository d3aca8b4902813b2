//! One run of one scenario: a subscriber, the pipeline, an upstream and a clock.

use std::any::Any;
use std::fmt::{self, Debug};
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use super::upstream::{Plan, SERVED_SUBSCRIPTIONS, Supply, Upstream};
use crate::protocol::{BoxSubscriber, End, Scheduler};
use crate::testing::rule::{Breach, Rule};
use crate::testing::subscriber::{Kind, Ledger};
use crate::testing::{TestScheduler, TestSubscriber};
use crate::{Demand, Pacing};

pub(super) type Probe = TestSubscriber<(), ()>;
pub(super) type Verdict = Result<(), Breach>;

pub(super) struct Scenario {
    pub(super) name: &'static str,
    /// The rule to blame if the pipeline panics.
    pub(super) rule: Rule,
    pub(super) run: fn(&mut Rig<'_>) -> Verdict,
}

/// What a pipeline may do that is usually a fault.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub(super) handles_failure: bool,
    pub(super) handles_abandonment: bool,
    pub(super) outlives_upstream: bool,
    pub(super) stays_connected: bool,
    /// An operator with no scheduler may read one value ahead to find an end that comes as a value,
    /// as `dematerialize` does. It cannot see past that one.
    pub(super) may_look_ahead: bool,
}

/// The surroundings in which every scenario is run once.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub(super) supply: Supply,
    /// Whether timers fire between one step of a scenario and the next, or only at its end.
    slow: bool,
}

impl Setting {
    pub(super) const FOR_SOURCES: &[Self] = &[
        Self { supply: Supply::Absent, slow: false },
        Self { supply: Supply::Absent, slow: true },
    ];

    pub(super) const FOR_OPERATORS: &[Self] = &[
        Self { supply: Supply::Pushed(Pacing::Waits), slow: false },
        Self { supply: Supply::Pushed(Pacing::Waits), slow: true },
        Self { supply: Supply::Pushed(Pacing::Drops), slow: false },
        Self { supply: Supply::Pushed(Pacing::Unknown), slow: true },
        Self { supply: Supply::Ready, slow: false },
    ];
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.supply {
            Supply::Absent => {}
            Supply::Pushed(pacing) => write!(f, "upstream with Pacing::{pacing:?}, ")?,
            Supply::Ready => f.write_str("synchronous upstream, ")?,
        }
        f.write_str(if self.slow { "time passing" } else { "time passing only at the end" })
    }
}

/// What unlimited demand got from the pipeline, for other kinds of demand to be held against.
#[derive(Clone, Copy)]
pub(super) struct Baseline {
    pub(super) values: usize,
    pub(super) ended: bool,
}

pub(super) struct Rig<'a> {
    pub(super) options: Options,
    pub(super) setting: Setting,
    pub(super) upstream: &'a mut dyn Upstream,
    pub(super) probe: Probe,
    pub(super) baseline: Option<Baseline>,
    /// The probe cancels at this many values, which stops an endless source.
    pub(super) value_limit: usize,
    plan: Plan,
    scheduler: TestScheduler,
}

impl<'a> Rig<'a> {
    pub(super) fn new(
        options: Options,
        setting: Setting,
        upstream: &'a mut dyn Upstream,
        baseline: Option<Baseline>,
    ) -> Self {
        Self {
            options,
            setting,
            upstream,
            probe: Probe::new(Demand::NONE),
            baseline,
            value_limit: 40,
            plan: Plan { values: 0, end: None },
            scheduler: TestScheduler::new(),
        }
    }

    /// Runs `scenario`, then the checks that every scenario ends with.
    pub(super) fn play(&mut self, scenario: &Scenario) -> Verdict {
        let verdict = self.catch(|rig| (scenario.run)(rig).and_then(|()| rig.wind_up()));
        // What the probe saw comes first, as it is the likely cause of anything else.
        if let Some(breach) = self.ledger(|ledger| ledger.breach.clone()) {
            return Err(breach);
        }
        verdict.unwrap_or_else(|panic| Err(blame(scenario.rule, &*panic)))
    }

    pub(super) fn catch<R>(
        &mut self,
        steps: impl FnOnce(&mut Self) -> R,
    ) -> Result<R, Box<dyn Any + Send>> {
        panic::catch_unwind(AssertUnwindSafe(|| steps(self)))
    }

    pub(super) fn subscribe(&mut self, probe: Probe, plan: Plan) {
        self.subscribe_with(probe, plan, |_| {});
    }

    /// Subscribes `probe`, which runs `on_value` inside each `receive`.
    pub(super) fn subscribe_with(
        &mut self,
        probe: Probe,
        plan: Plan,
        mut on_value: impl FnMut(&Probe) + Send + 'static,
    ) {
        let limit = self.value_limit;
        self.probe = probe.on_value(move |probe, ()| {
            let values = probe.ledger(|ledger| ledger.values);
            if values > limit {
                // The cancel below was ignored. Only unwinding can stop an endless loop.
                probe.report(Rule::CANCEL_STOPS.broken("a value followed a cancel in `receive`"));
                panic::resume_unwind(Box::new(()));
            }
            on_value(probe);
            if values == limit {
                probe.cancel();
            }
        });
        self.plan = plan.clone();
        let subscriber = BoxSubscriber::new(self.probe.subscriber());
        self.upstream.connect(plan, self.scheduler.clone(), subscriber);
        self.pause();
    }

    /// Has the upstream follow its plan, again for each resubscription, and lets time pass.
    pub(super) fn follow_plan(&mut self) {
        if self.setting.supply == Supply::Ready {
            return self.settle();
        }
        for _ in 0..SERVED_SUBSCRIPTIONS {
            self.send_values();
            let Some(end) = self.plan.end else { return self.settle() };
            self.upstream.end(end);
            self.settle();
            if !self.upstream.is_open() {
                break;
            }
        }
    }

    /// Sends the planned values, unless the upstream had them from the start.
    pub(super) fn send_values(&mut self) {
        if let Supply::Pushed(_) = self.setting.supply {
            for value in 1..=self.plan.values {
                self.upstream.send(value);
                self.pause();
            }
        }
    }

    /// Ends the upstream, and any resubscription, with no further value.
    pub(super) fn end_upstream(&mut self, end: &End<()>) {
        for _ in 0..SERVED_SUBSCRIPTIONS {
            self.upstream.end(*end);
            self.settle();
            if !self.upstream.is_open() {
                break;
            }
        }
    }

    /// The gap between two steps of a scenario.
    pub(super) fn pause(&self) {
        if self.setting.slow {
            self.run_work(Duration::MAX, 3);
        }
        self.run_due_work();
    }

    /// Lets enough time pass for any finite work. A repeating timer is cut short.
    pub(super) fn settle(&self) {
        self.run_work(Duration::MAX, self.value_limit * 8);
        self.run_due_work();
    }

    fn run_due_work(&self) {
        self.run_work(self.scheduler.now(), self.value_limit * 8);
    }

    fn run_work(&self, deadline: Duration, at_most: usize) {
        for _ in 0..at_most {
            if !self.scheduler.run_next(deadline) {
                break;
            }
        }
    }

    pub(super) fn ledger<R>(&self, read: impl FnOnce(&Ledger) -> R) -> R {
        self.probe.ledger(read)
    }

    pub(super) fn values(&self) -> usize {
        self.ledger(|ledger| ledger.values)
    }

    pub(super) fn end(&self) -> Option<Kind> {
        self.ledger(|ledger| ledger.end)
    }

    pub(super) fn is_over(&self) -> bool {
        self.ledger(Ledger::is_over)
    }

    /// Checks, without moving the clock, that nothing of the pipeline is left running.
    pub(super) fn require_stopped(&self, rule: Rule) -> Verdict {
        self.run_due_work();
        if !self.options.stays_connected {
            rule.require(!self.upstream.is_subscribed(), "the upstream was not cancelled")?;
            Rule::RELEASED
                .require(self.scheduler.pending_count() == 0, "a timer was not cancelled")?;
        }
        Rule::RELEASED
            .require(self.ledger(|ledger| ledger.released), "the subscriber was not dropped")
    }

    /// Cancels if the pipeline is still running, then checks that it is gone and stays silent.
    fn wind_up(&mut self) -> Verdict {
        let subscribed = self.ledger(|ledger| ledger.subscribed);
        Rule::SUBSCRIPTION_FIRST.require(subscribed, "no subscription arrived")?;

        let before = (self.values(), self.end());
        if !self.is_over() {
            self.probe.cancel();
        }
        let cancelled = self.ledger(|ledger| ledger.cancelled);
        self.require_stopped(if cancelled { Rule::CANCEL_STOPS } else { Rule::RELEASED })?;
        let held = self.upstream.is_held() && !self.options.stays_connected;
        Rule::RELEASED.require(!held, "the upstream publisher was not dropped")?;

        self.catch(|rig| rig.probe.request(Demand::max(1)))
            .map_err(|panic| blame(Rule::INERT_AFTER_END, &*panic))?;
        self.upstream.send(0);
        self.pause();
        let silent = before == (self.values(), self.end());
        Rule::CANCEL_STOPS.require(silent, "a signal arrived after `cancel` had returned")?;

        // A pipeline that stays connected would otherwise be leaked.
        self.upstream.end(End::Finished);
        Ok(())
    }

    /// Both histories, for a failure message.
    pub(super) fn transcript(&self) -> String {
        let (values, end, cancelled) =
            self.ledger(|ledger| (ledger.values, ledger.end, ledger.cancelled));
        let end = end.map_or("none".to_owned(), |end| format!("{end:?}").replace("(())", ""));
        let mut text =
            format!("  subscriber: values: {values}, end: {end}, cancelled: {cancelled}");
        if self.setting.supply != Supply::Absent {
            text += &format!("\n  upstream:   {}", abridged(&self.upstream.history()));
        }
        text
    }
}

fn blame(rule: Rule, panic: &(dyn Any + Send)) -> Breach {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    rule.broken(format!("the pipeline panicked: {text}"))
}

fn abridged(entries: &[impl Debug]) -> String {
    match entries.split_at_checked(16) {
        Some((shown, rest)) if !rest.is_empty() => format!("{shown:?} and {} more", rest.len()),
        _ => format!("{entries:?}"),
    }
}
