//! The processes that share a problem's agents.
//!
//! Every rank runs the same program, and hosts a [block](Ranks::block) of the agents. A
//! *collective* function must be called by all ranks, in the same order, from one thread at a time.

mod threads;
mod transport;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use transport::{Parcel, Transport};

/// One process's place among those of a job. By default it is the only one.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<dyn Transport>>);

impl Ranks {
    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |transport| transport.rank())
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |transport| transport.size())
    }

    /// The agents that this rank hosts, of `agents` in all. The blocks follow the order of the
    /// ranks, earlier ones get the longer, and with more ranks than agents the last are empty.
    pub fn block(&self, agents: usize) -> Range<usize> {
        self.block_of(self.rank(), agents)
    }

    pub(crate) fn block_of(&self, rank: usize, agents: usize) -> Range<usize> {
        let size = self.size();
        let first = |rank: usize| rank * (agents / size) + rank.min(agents % size);
        first(rank)..first(rank + 1)
    }

    /// Every rank's `value`, in order. Collective.
    ///
    /// # Panics
    /// If the ranks give different types, or one that needs a self-describing format, such as an
    /// untagged enum.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        let Some(transport) = &self.0 else { return vec![value] };
        let bytes = postcard::to_allocvec(&value).expect("a value of plain data");
        let decode = |bytes: Vec<u8>| postcard::from_bytes(&bytes).expect("the ranks are in step");
        transport.gather(&bytes).into_iter().map(decode).collect()
    }

    /// Fails on every rank if `result` is an error on any, with the message of the first such.
    /// Collective.
    pub fn agree<T>(&self, result: Result<T, impl fmt::Display>) -> Result<T, String> {
        let result = result.map_err(|cause| cause.to_string());
        let failures = self.gather(result.as_ref().err().cloned());
        failures.into_iter().flatten().next().map_or(result, Err)
    }

    /// Overwrites `sum` with the sum of all agents' terms, where `add` adds this rank's to it.
    /// The ranks take turns, so the order of the terms is that of one process. Collective.
    pub(crate) fn add_in_order(&self, sum: &mut [f64], add: impl FnOnce(&mut [f64])) {
        sum.fill(0.0);
        let Some(transport) = &self.0 else { return add(sum) };
        let (rank, last) = (self.rank(), self.size() - 1);
        if rank > 0 {
            transport.receive(rank - 1, sum);
        }
        add(sum);
        if rank < last {
            transport.send(rank + 1, sum);
        }
        transport.broadcast(last, sum);
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.size())
    }
}
