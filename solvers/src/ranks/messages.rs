//! The messages of steps, from one rank to another, and their count.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Serialize;

use super::{Job, Parcel, Ranks};

/// What has passed between the ranks of a job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Traffic {
    /// The messages that steps have sent from one rank to another.
    pub messages: u64,
    /// Their contents.
    pub bytes: u64,
    /// The operations of all ranks together, which set up, measure and stop.
    pub collectives: u64,
}

impl Traffic {
    /// What has passed since the `earlier` reading.
    #[must_use]
    pub fn since(self, earlier: Self) -> Self {
        Self {
            messages: self.messages.saturating_sub(earlier.messages),
            bytes: self.bytes.saturating_sub(earlier.bytes),
            collectives: self.collectives.saturating_sub(earlier.collectives),
        }
    }
}

#[derive(Default)]
pub(super) struct Counters {
    messages: AtomicU64,
    bytes: AtomicU64,
    collectives: AtomicU64,
}

impl Counters {
    fn add_message(&self, numbers: &[f64]) {
        self.messages.fetch_add(1, Relaxed);
        self.bytes.fetch_add(size_of_val(numbers) as u64, Relaxed);
    }

    pub(super) fn add_collective(&self) {
        self.collectives.fetch_add(1, Relaxed);
    }
}

impl Job {
    fn send(&self, to: usize, numbers: &[f64]) {
        self.counters.add_message(numbers);
        self.transport.send(to, numbers);
    }
}

impl Ranks {
    /// All ranks' traffic so far. Collective, but it does not count itself.
    pub fn traffic(&self) -> Traffic {
        let Some(Job { counters, .. }) = self.0.as_deref() else { return Traffic::default() };
        let sent = self.gather([&counters.messages, &counters.bytes].map(|n| n.load(Relaxed)));
        let [messages, bytes] = [0, 1].map(|k| sent.iter().map(|counts| counts[k]).sum());
        Traffic { messages, bytes, collectives: counters.collectives.fetch_sub(1, Relaxed) - 1 }
    }

    /// Starts all the transfers, does the work `meanwhile`, and waits for them.
    pub(crate) fn exchange(
        &self,
        outgoing: &[Parcel],
        incoming: &mut [Parcel],
        mut meanwhile: impl FnMut(),
    ) {
        let Some(job) = &self.0 else { return meanwhile() };
        outgoing.iter().for_each(|parcel| job.counters.add_message(&parcel.numbers));
        job.transport.exchange(outgoing, incoming, &mut meanwhile);
    }

    /// Copies `numbers` from one rank to another. The other ranks need not call it.
    pub(crate) fn pass(&self, from: usize, to: usize, numbers: &mut [f64]) {
        match &self.0 {
            Some(job) if job.rank == from => job.send(to, numbers),
            Some(job) if job.rank == to => job.transport.receive(from, numbers),
            _ => {}
        }
    }

    /// [`add_in_order`](Self::add_in_order) as part of a step: the sum travels to the last rank,
    /// which is the centre and answers each of the others.
    pub(crate) fn add_at_centre(&self, sum: &mut [f64], add: impl FnOnce(&mut [f64])) {
        let (rank, centre) = (self.rank(), self.size() - 1);
        sum.fill(0.0);
        if rank > 0 {
            self.pass(rank - 1, rank, sum);
        }
        add(sum);
        if rank < centre {
            self.pass(rank, rank + 1, sum);
        }
        (0..centre).for_each(|other| self.pass(centre, other, sum));
    }
}
