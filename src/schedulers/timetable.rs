//! Jobs in the order they fall due.

use std::collections::BTreeMap;
use std::time::Duration;

use super::job::Job;

/// A job's place in a [`Timetable`]: by deadline, then by arrival.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket {
    deadline: Duration,
    arrival: u64,
}

/// A tree and not a heap, so that a cancelled job leaves at once and its memory with it.
#[derive(Default)]
pub(super) struct Timetable {
    jobs: BTreeMap<Ticket, Job>,
    arrivals: u64,
}

impl Timetable {
    pub(super) fn insert(&mut self, deadline: Duration, job: Job) -> Ticket {
        let ticket = self.next_ticket(deadline);
        self.arrivals += 1;
        self.jobs.insert(ticket, job);
        ticket
    }

    #[must_use = "drop the job outside the lock"]
    pub(super) fn remove(&mut self, ticket: Ticket) -> Option<Job> {
        self.jobs.remove(&ticket)
    }

    /// The place that a job with this deadline would take.
    pub(super) fn next_ticket(&self, deadline: Duration) -> Ticket {
        Ticket { deadline, arrival: self.arrivals }
    }

    pub(super) fn pop_before(&mut self, limit: Ticket) -> Option<Job> {
        let first = self.jobs.first_entry()?;
        (*first.key() < limit).then(|| first.remove())
    }

    pub(super) fn pop_due(&mut self, now: Duration) -> Option<Job> {
        self.pop_before(self.next_ticket(now))
    }

    pub(super) fn next_deadline(&self) -> Option<Duration> {
        self.jobs.first_key_value().map(|(ticket, _)| ticket.deadline)
    }
}
