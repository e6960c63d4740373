//! Progress and interruption.

use std::sync::atomic::AtomicBool;

use crate::Error;

/// Watches an experiment, from any of its threads. `()` ignores everything.
///
/// ```
/// use std::sync::atomic::AtomicBool;
///
/// use proxnet_reproductions::{Error, Monitor, Options, experiments};
///
/// struct Stop(AtomicBool);
///
/// impl Monitor for Stop {
///     fn interrupt(&self) -> Option<&AtomicBool> {
///         Some(&self.0)
///     }
/// }
///
/// let stopped = experiments()[0].run(&Options::default(), &Stop(true.into()));
/// assert!(matches!(stopped, Err(Error::Interrupted)));
/// ```
#[allow(unused_variables, reason = "the defaults do nothing")]
pub trait Monitor: Sync {
    /// A stage of `total` units of work starts, and any earlier stage is over.
    fn begin(&self, label: &str, total: u64) {}

    /// This many more units of the current stage are done.
    fn advance(&self, units: u64) {}

    /// This many results were found among the [saved trials](crate::Options::saved_trials).
    fn resume(&self, results: usize) {}

    /// A trial could not be saved, as on a full disk. The experiment goes on, and saves no more.
    fn cannot_save(&self, error: &Error) {}

    /// A flag that, once set, ends the work with [`Error::Interrupted`].
    fn interrupt(&self) -> Option<&AtomicBool> {
        None
    }
}

impl Monitor for () {}
