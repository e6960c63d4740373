//! What one run's records show.

use proxnet_solvers::run::{Outcome, Record, Status};

pub(super) fn nan_as_infinite(value: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { value }
}

/// max(stationarity, consensus error).
pub(super) fn gap(record: &Record) -> f64 {
    nan_as_infinite(record.stationarity).max(nan_as_infinite(record.consensus_error))
}

/// The first record from which the gap stays within `accuracy`, so that a lucky dip does not count.
pub(super) fn reaching(run: &Outcome, accuracy: f64) -> Option<&Record> {
    let within = run.trace.iter().rev().take_while(|record| gap(record) <= accuracy);
    within.last().filter(|_| run.status != Status::Diverged)
}

/// Whether two traces share an iterate after the start, and are equal at all that they share.
pub(super) fn agree(a: &[Record], b: &[Record]) -> bool {
    let bits = |record: &Record| [record.objective, gap(record)].map(f64::to_bits);
    let equal_at = |record: &Record| {
        let twin = b.binary_search_by_key(&record.iteration, |other| other.iteration).ok()?;
        Some(bits(record) == bits(&b[twin]))
    };
    let mut shared = a.iter().filter(|record| record.iteration > 0).filter_map(equal_at).peekable();
    shared.peek().is_some() && shared.all(|equal| equal)
}
