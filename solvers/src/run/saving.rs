//! When a run saves a checkpoint.

use std::time::{Duration, Instant};

use super::gauge::Halving;
use super::{Checkpoint, Record, Solver};
use crate::{Error, memory};

/// Without a period of the user's, a save is followed by at least this much running,
const LEAST_PERIOD: Duration = Duration::from_secs(1);
/// and by this many times its own duration, so that saving takes at most 2% of a run.
const RUNNING_PER_SAVE: u32 = 50;

pub(super) type Save<'a> = &'a (dyn Fn(Checkpoint) + Sync);

pub(super) struct Saver<'a> {
    save: Save<'a>,
    period: Option<Duration>,
    /// When the latest save ended, and the pause that follows it.
    latest: Option<(Instant, Duration)>,
}

impl<'a> Saver<'a> {
    pub(super) fn new((period, save): (Option<Duration>, Save<'a>)) -> Self {
        Self { save, period, latest: None }
    }

    pub(super) fn is_due(&self) -> bool {
        self.latest.is_none_or(|(ended, pause)| ended.elapsed() >= pause)
    }

    pub(super) fn save(
        &mut self,
        solver: &dyn Solver,
        trace: &[Record],
        stepping: Duration,
        halving: Option<Halving>,
    ) -> Result<(), Error> {
        let (began, seconds) = (Instant::now(), stepping.as_secs_f64());
        let snapshot = solver.snapshot()?;
        // Encoding copies the numbers, into a buffer that grows by doubling.
        let fits = memory::require("a checkpoint", 24.0 * snapshot.numbers.len() as f64);
        solver.ranks().agree(fits).map_err(Error::Memory)?;
        (self.save)(Checkpoint {
            label: String::new(),
            snapshot,
            trace: trace.to_vec(),
            seconds,
            halving,
        });
        let automatic = LEAST_PERIOD.max(began.elapsed() * RUNNING_PER_SAVE);
        self.latest = Some((Instant::now(), self.period.unwrap_or(automatic)));
        Ok(())
    }
}
