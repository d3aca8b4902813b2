//! A tree of records as text, and the words that the graph shares with it.

use std::fmt;

use super::{Loss, State};
use crate::protocol::watch::{Flow, Record, Wait};

/// How many live inputs from one place are shown, beside those that have something to tell.
const MOST_ALIKE: usize = 8;

pub(super) fn write(subscriber: &Record, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    write_branch(subscriber, "", "", f)
}

fn write_branch(
    record: &Record,
    lead: &str,
    indent: &str,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    write!(f, "{lead}{}", record.site.name())?;
    place(record).iter().try_for_each(|place| write!(f, " ({place})"))?;
    let mark = if record.is_culprit { "  <-- stalled here" } else { "" };
    writeln!(f, ": {}{mark}", facts(record).join(", "))?;

    let (inputs, left_out) = shown_inputs(record);
    for (input, number) in inputs.iter().zip(1..) {
        let is_last = number == inputs.len() && left_out == 0;
        let (lead, further) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        write_branch(input, &format!("{indent}{lead}"), &format!("{indent}{further}"), f)?;
    }
    if left_out > 0 {
        writeln!(f, "{indent}└─ and {left_out} more")?;
    }
    Ok(())
}

/// The inputs to show, and how many are left out.
pub(super) fn shown_inputs(record: &Record) -> (Vec<&Record>, usize) {
    let mut shown: Vec<&Record> = Vec::new();
    for input in &record.inputs {
        let mut alike = shown.iter().filter(|other| other.site == input.site);
        if alike.nth(MOST_ALIKE - 1).is_none() || is_notable(input) {
            shown.push(input);
        }
    }
    let left_out = record.inputs.len() - shown.len();
    (shown, left_out)
}

fn is_notable(record: &Record) -> bool {
    record.is_culprit || record.own_dropped() > 0 || record.inputs.iter().any(is_notable)
}

pub(super) fn place(record: &Record) -> Option<String> {
    record.site.location.map(|at| format!("{}:{}", at.file(), at.line()))
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// All that is known of `record`, a few words each.
pub(super) fn facts(record: &Record) -> Vec<String> {
    let mut facts = vec![state(record)];
    if record.subscriptions > 1 {
        facts[0] = format!("{} subscriptions, the last {}", record.subscriptions, facts[0]);
    }
    let is_subscriber = record.flow() == Flow::Subscriber;
    if record.received != record.delivered && record.received > 0 && !is_subscriber {
        facts.push(format!("received {}", record.received));
    }
    let verb = if is_subscriber { "received" } else { "delivered" };
    facts.push(format!("{verb} {}", record.delivered));
    let counts =
        [("held", record.held), ("thinned out", record.thinned), ("discarded", record.discarded)];
    facts.extend(counts.iter().filter(|(_, n)| *n > 0).map(|(word, n)| format!("{word} {n}")));
    for (loss, number) in Loss::ALL.into_iter().zip(record.dropped).filter(|(_, n)| *n > 0) {
        facts.push(format!("dropped {number} {}", reason(loss)));
    }
    facts.extend(remarks(record).map(str::to_owned));
    facts
}

fn state(record: &Record) -> String {
    match record.state {
        State::Live => match record.demand.limit() {
            Some(limit) => return format!("demand {limit}"),
            None => "demand unlimited",
        },
        State::Finished => "finished",
        State::Failed => "failed",
        State::Cancelled => "cancelled",
        State::Abandoned => "abandoned",
    }
    .to_owned()
}

fn reason(loss: Loss) -> &'static str {
    match loss {
        Loss::NoDemand => "for want of demand",
        Loss::Overflow => "to overflow",
        Loss::Failure => "to a failure",
    }
}

fn remarks(record: &Record) -> impl Iterator<Item = &'static str> {
    let wait = record.wait.map(|wait| match wait {
        Wait::Timer => "timer set",
        Wait::Member => "waiting for another subscriber",
        Wait::Connection => "not connected",
        Wait::Scheduler => "waiting for its scheduler",
    });
    let is_cut_off = record.flow() == Flow::Shares
        && record.is_live()
        && record.inputs.is_empty()
        && !record.is_repeat
        && record.wait != Some(Wait::Connection);
    [
        wait,
        (record.full_slots > 0).then_some("every slot taken"),
        record.is_stuck.then_some("inside a callback"),
        (record.is_repeat && record.flow() == Flow::Shares).then_some("upstream shown above"),
        is_cut_off.then_some("upstream started without diagnosis"),
    ]
    .into_iter()
    .flatten()
}
