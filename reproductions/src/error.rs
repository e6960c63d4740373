//! Why an experiment or a report was not completed.

use std::path::PathBuf;

use crate::report::ReportError;

/// An error in running an experiment or writing its report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The [monitor](crate::Monitor::interrupt) asked for a stop.
    #[error("interrupted")]
    Interrupted,
    /// An image cannot be read, or does not suit the experiment.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Image {
        /// The file as given.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A table cannot be read.
    #[error(transparent)]
    Input(#[from] proxnet_solvers::input::InputError),
    /// A table does not suit the experiment.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Table {
        /// The file as given.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The [saved trials](crate::Options::saved_trials) cannot be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    SavedTrials {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The machine cannot run the experiment at this scale.
    #[error("{0}")]
    Resources(String),
    /// A name is not that of a [`Scale`](crate::Scale).
    #[error("unknown scale {0:?}: use `quick` or `paper`")]
    UnknownScale(String),
    /// A solver refused its input or failed in a step. Divergence is a result, not an error.
    #[error(transparent)]
    Solver(#[from] proxnet_solvers::Error),
    /// The site could not be written.
    #[error(transparent)]
    Report(#[from] ReportError),
}
