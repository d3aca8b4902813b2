//! Finds the stall in a tree of records.
//!
//! A callback that is stuck explains everything else, so it comes first. Otherwise the search follows
//! demand upstream, and the furthest operator that is waiting for something is the culprit.

use super::text::count;
use super::{Cause, Stall, State};
use crate::protocol::watch::{Flow, Record, Wait};

/// Marks the culprit among the subscribers of `root`, or upstream of them.
pub(super) fn find(root: &mut Record) -> Option<Stall> {
    let subscribers = &mut root.inputs;
    if let Some(stall) = live(subscribers).find_map(|subscriber| stuck_callback(subscriber, None)) {
        return Some(stall);
    }
    subscribers.iter_mut().find_map(|subscriber| match subscriber.state {
        State::Live if subscriber.demand.is_none() => idle_subscriber(subscriber),
        State::Live => follow_demand(subscriber),
        _ => never_connected(subscriber),
    })
}

/// A connectable that is dropped unconnected abandons its subscribers, which looks like silence.
fn never_connected(record: &mut Record) -> Option<Stall> {
    if record.state != State::Abandoned {
        return None;
    }
    match outside_wait(record) {
        Some(finding) => blame(record, finding),
        None => record.inputs.iter_mut().find_map(never_connected),
    }
}

fn live(records: &mut [Record]) -> impl Iterator<Item = &mut Record> {
    records.iter_mut().filter(|record| record.is_live())
}

fn blame(culprit: &mut Record, (cause, sentence): (Cause, String)) -> Option<Stall> {
    culprit.is_culprit = true;
    Some(Stall { cause, sentence })
}

/// A delivery lasts as long as those that it causes, so the one furthest downstream is the cause.
fn stuck_callback(record: &mut Record, consumer: Option<&str>) -> Option<Stall> {
    const CURE: &str = "look for a lock or a `wait` there, and move slow work to another scheduler";
    let site = record.site;
    if !record.is_stuck {
        let consumer = site.to_string();
        return live(&mut record.inputs).find_map(|input| stuck_callback(input, Some(&consumer)));
    }
    let sentence = match consumer.filter(|_| record.flow() != Flow::Subscriber) {
        _ if !record.is_delivering => {
            format!("a closure that makes an inner publisher of {site} has not returned: {CURE}")
        }
        Some(consumer) => format!(
            "a callback between {site} and {consumer}, or the latter's own, has not returned: {CURE}"
        ),
        None => format!(
            "a callback of the {site} has not returned with a value from {}: {CURE}",
            upstream_of(record)
        ),
    };
    blame(record, (Cause::Callback, sentence))
}

fn upstream_of(record: &Record) -> String {
    record.inputs.first().map_or_else(|| "upstream".to_owned(), |input| input.site.to_string())
}

fn idle_subscriber(subscriber: &mut Record) -> Option<Stall> {
    // It may be about to return some demand.
    if subscriber.is_delivering {
        return None;
    }
    let (site, upstream) = (subscriber.site, upstream_of(subscriber));
    let sentence = if subscriber.is_pulled {
        format!(
            "the {site} has stopped reading from {upstream}: poll its stream or `request` more, or \
             look for a callback after the diagnosis that has not returned"
        )
    } else {
        format!(
            "the {site} has no demand, so {upstream} can send it nothing: call `request` on the \
             subscription, or return demand from `receive`"
        )
    };
    blame(subscriber, (Cause::NoDemand, sentence))
}

fn follow_demand(record: &mut Record) -> Option<Stall> {
    if let Some(finding) = outside_wait(record) {
        return blame(record, finding);
    }
    // What a join lacks is the only thing that it waits for.
    let silent = silent_input(record);
    let inputs = match silent {
        Some(index) => &mut record.inputs[index..=index],
        None => &mut record.inputs[..],
    };
    if let Some(stall) = live(inputs).filter(|it| !it.demand.is_none()).find_map(follow_demand) {
        return Some(stall);
    }
    let finding = match silent {
        Some(index) => starved_join(record, &record.inputs[index]),
        None => slots_taken(record).or_else(|| idle_machine(record))?,
    };
    blame(record, finding)
}

fn outside_wait(record: &Record) -> Option<(Cause, String)> {
    let site = record.site;
    let (cause, what) = match record.wait? {
        Wait::Timer => return None,
        Wait::Scheduler => (
            Cause::Scheduler,
            "has work that its scheduler has not run: run the run loop, or free a thread of the \
             queue or pool",
        ),
        Wait::Connection => (
            Cause::NotConnected,
            "is not connected: call `connect` and keep the handle, use `autoconnect`, or add the \
             subscribers that `connect_after` awaits",
        ),
        Wait::Member => (
            Cause::SlowMember,
            "is held up by a slow member, another subscriber that is not taking its values: have \
             that one subscribe and ask for more, give it a `buffer`, or drop it",
        ),
    };
    Some((cause, format!("{site} {what}")))
}

/// The index of the input for which the values of the others are waiting.
fn silent_input(join: &Record) -> Option<usize> {
    let position_at = |delivered: usize| {
        join.inputs.iter().position(|input| input.is_live() && input.delivered <= delivered)
    };
    match join.flow() {
        Flow::Zips if join.held > 0 => position_at(join.delivered),
        Flow::Pairs if join.held > 0 => position_at(0),
        Flow::Samples if join.received > 0 => position_at(0),
        Flow::Steered if join.received > 0 => position_at(0).filter(|index| *index == 0),
        _ => None,
    }
}

fn starved_join(join: &Record, silent: &Record) -> (Cause, String) {
    let cure = match join.flow() {
        Flow::Zips => "make it send, or use `combine_latest` if the inputs go at different rates",
        _ => "make it send, or give it a first value with `prepend`",
    };
    let sent = match silent.delivered {
        0 => "nothing".to_owned(),
        delivered => format!("only {}", count(delivered, "value")),
    };
    let sentence = format!(
        "{} is waiting for its input {}, which has sent {sent}: {cure}",
        join.site, silent.site
    );
    (Cause::SilentInput, sentence)
}

fn slots_taken(record: &Record) -> Option<(Cause, String)> {
    let slots = match record.full_slots {
        0 => return None,
        1 => "its only slot taken by an inner publisher that has".to_owned(),
        slots => format!("all {slots} slots taken by inner publishers that have"),
    };
    let cure = match record.inputs.first().map_or(0, Record::all_dropped) {
        0 => "",
        _ => ", and use `flat_map_queued` or a `buffer` to keep what is sent meanwhile",
    };
    let sentence = format!(
        "{} has {slots} not ended: end each with `prefix` or `timeout`, or allow more at once{cure}",
        record.site
    );
    Some((Cause::SlotsTaken, sentence))
}

/// A user's operator that has demand, and has asked nobody for anything.
fn idle_machine(record: &Record) -> Option<(Cause, String)> {
    let inputs = || record.inputs.iter().filter(|input| input.is_live());
    let is_idle = record.flow() == Flow::Custom
        && record.wait.is_none()
        && inputs().all(|input| input.demand.is_none() && !input.is_delivering);
    let input = inputs().next().filter(|_| is_idle)?;
    let sentence = format!(
        "{} has demand, and asks its input {} for nothing: request values in its `advance`, as \
         `pass_demand` does",
        record.site, input.site
    );
    Some((Cause::NoDemand, sentence))
}
