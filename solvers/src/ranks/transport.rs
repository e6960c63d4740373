//! What carries numbers between ranks.

/// The numbers that go to, or come from, one other rank in a round.
#[derive(Debug, Default)]
pub(crate) struct Parcel {
    pub(crate) rank: usize,
    pub(crate) numbers: Vec<f64>,
}

/// Messages between two ranks arrive in the order in which they were sent.
pub(crate) trait Transport: Send + Sync {
    /// Every rank's bytes, on every rank.
    fn gather(&self, bytes: &[u8]) -> Vec<Vec<u8>>;

    /// Overwrites every rank's `numbers` with those of `root`.
    fn broadcast(&self, root: usize, numbers: &mut [f64]);

    /// Overwrites each of `values` with the largest that any rank has in its place.
    fn maximum(&self, values: &mut [u64]);

    fn send(&self, to: usize, numbers: &[f64]);

    fn receive(&self, from: usize, numbers: &mut [f64]);

    /// Starts all the transfers, does the work `meanwhile`, and waits for them.
    fn exchange(&self, outgoing: &[Parcel], incoming: &mut [Parcel], meanwhile: &mut dyn FnMut());
}
