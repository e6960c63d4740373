//! What all ranks do together, to set up, to measure and to stop.

use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Ranks, Transport};

impl Ranks {
    /// The transport for one collective, if there are other ranks.
    fn collective(&self) -> Option<&dyn Transport> {
        let job = self.0.as_ref()?;
        job.counters.add_collective();
        Some(&*job.transport)
    }

    /// Every rank's `value`, in order. Collective.
    ///
    /// # Panics
    /// If the ranks give different types, or one that needs a self-describing format, such as an
    /// untagged enum.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        let Some(transport) = self.collective() else { return vec![value] };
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

    /// What `value` gives on the rank `root`, which alone calls it.
    pub(crate) fn announce<T: Serialize + DeserializeOwned>(
        &self,
        root: usize,
        value: impl FnOnce() -> T,
    ) -> T {
        if self.is_alone() {
            return value();
        }
        let announced = self.gather((self.rank() == root).then(value)).swap_remove(root);
        announced.expect("the ranks are in step")
    }

    /// Overwrites every rank's `numbers` with those of `root`.
    pub(crate) fn broadcast(&self, root: usize, numbers: &mut [f64]) {
        if let Some(transport) = self.collective() {
            transport.broadcast(root, numbers);
        }
    }

    /// Fills the other ranks' blocks of `numbers`, which has an equal part for each of `agents`.
    pub(crate) fn share_blocks(&self, agents: usize, numbers: &mut [f64]) {
        let length = numbers.len() / agents;
        for rank in 0..self.size() {
            let block = self.block_of(rank, agents);
            self.broadcast(rank, &mut numbers[block.start * length..block.end * length]);
        }
    }

    fn maximum<const N: usize>(&self, mut values: [u64; N]) -> [u64; N] {
        if let Some(transport) = self.collective() {
            transport.maximum(&mut values);
        }
        values
    }

    /// Whether each flag is set on any rank.
    pub(crate) fn any<const N: usize>(&self, flags: [bool; N]) -> [bool; N] {
        self.maximum(flags.map(u64::from)).map(|flag| flag > 0)
    }

    /// The largest absolute value of all ranks' `sizes`, 0 if there are none, and NaN if one is.
    pub(crate) fn largest(&self, sizes: impl Iterator<Item = f64>) -> f64 {
        // Without a sign, the bits have the order of the numbers, and NaN comes last.
        let own = sizes.map(|size| size.abs().to_bits()).max().unwrap_or(0);
        f64::from_bits(self.maximum([own])[0])
    }

    /// Overwrites `sum` with the sum of all agents' terms, where `add` adds this rank's to it.
    /// The ranks take turns, so the order of the terms is that of one process.
    pub(crate) fn add_in_order(&self, sum: &mut [f64], add: impl FnOnce(&mut [f64])) {
        sum.fill(0.0);
        let Some(transport) = self.collective() else { return add(sum) };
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
