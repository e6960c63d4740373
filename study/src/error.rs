//! Why a study could not go on.

use std::fmt::{self, Debug, Display};
use std::path::PathBuf;

use crate::{Compared, Proved, Solved, Swept};

/// An error of a study. A `place` is the file and key, or the option, that the message points at.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// The [monitor](crate::Monitor::interrupt) asked for a stop before there was a result.
    #[error("interrupted")]
    Interrupted,
    /// There is no algorithm of this `name`, or the algorithm has no such key.
    #[error("{place}: {advice}")]
    #[non_exhaustive]
    UnknownName { place: String, name: String, advice: String },
    /// The algorithm cannot take the problem or the network, whatever its parameters.
    #[error(
        "{place}: {algorithm} cannot take this problem: {cause}. Algorithms that can: {}",
        if able.is_empty() { "none".into() } else { able.join(", ") }
    )]
    #[non_exhaustive]
    Unsuitable { place: String, algorithm: String, cause: String, able: Vec<String> },
    /// The algorithm refused its parameters, or has no safe ones.
    #[error("{place}: {algorithm}: {source}")]
    #[non_exhaustive]
    Parameters { place: String, algorithm: String, source: proxnet_solvers::Error },
    /// The checkpoint to resume is of another run.
    #[error(
        "{}: this checkpoint is of a run with {}. Resume it with its own spec and data, or give this run another folder",
        path.display(), differences.join(" and ")
    )]
    #[non_exhaustive]
    OtherCheckpoint { path: PathBuf, differences: Vec<String> },
    /// A result could not be written.
    #[error(transparent)]
    Write(#[from] proxnet_pages::ReportError),
    /// The work gave a `result`, but then saving it, or a later trial, failed.
    #[error("{cause}")]
    #[non_exhaustive]
    AfterResult { cause: Box<Error>, result: Kept },
    /// Any other fault in a spec, its files or the options.
    #[error("{0}")]
    Input(String),
}

/// The result that an [`Error::AfterResult`] keeps.
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Kept {
    Solved(Box<Solved>),
    Compared(Box<Compared>),
    Swept(Box<Swept>),
    Proved(Box<Proved>),
}

impl Debug for Kept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Kept(..)")
    }
}

impl Error {
    pub(crate) fn after(self, result: Kept) -> Self {
        Self::AfterResult { cause: Box::new(self), result }
    }

    /// An [`Error::Input`] with this message.
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }
}

/// The algorithm's own refusal, for a search that acts on its kind.
impl From<Error> for proxnet_solvers::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Parameters { source, .. } => source,
            other => Self::Data(other.to_string()),
        }
    }
}

/// Turns any error into bad input at a place, such as a file or a key.
pub(crate) trait At<T> {
    fn at(self, place: impl Display) -> Result<T, Error>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Result<T, Error> {
        self.map_err(|cause| Error::Input(format!("{place}: {cause}")))
    }
}
