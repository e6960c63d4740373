//! What carries numbers between ranks.

/// The numbers that go to, or come from, one other rank in a round.
#[derive(Debug)]
pub(crate) struct Parcel {
    pub(crate) rank: usize,
    pub(crate) numbers: Vec<f64>,
}

/// Messages between two ranks arrive in the order in which they were sent.
pub(crate) trait Transport: Send + Sync {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Every rank's bytes, on every rank.
    fn gather(&self, bytes: &[u8]) -> Vec<Vec<u8>>;

    /// Overwrites every rank's `numbers` with those of `root`.
    fn broadcast(&self, root: usize, numbers: &mut [f64]);

    fn send(&self, to: usize, numbers: &[f64]);

    fn receive(&self, from: usize, numbers: &mut [f64]);

    /// Starts all the transfers, does the work `meanwhile`, and waits for them. Empty parcels
    /// are not sent.
    fn exchange(&self, outgoing: &[Parcel], incoming: &mut [Parcel], meanwhile: &mut dyn FnMut());
}
