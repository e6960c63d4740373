//! Turns a reader's error on any rank into the same error on all.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::InputError;
use crate::ranks::Ranks;

/// An error as it travels. Faults are ordered as a reader of all files would meet them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Fault {
    file: usize,
    line: Option<usize>,
    column: Option<usize>,
    path: String,
    message: String,
    is_unreadable: bool,
}

impl Fault {
    fn of(error: &InputError, paths: &[PathBuf]) -> Option<Self> {
        let (path, line, column, message, is_unreadable) = match error {
            InputError::Unreadable { path, cause } => (path, None, None, cause.to_string(), true),
            InputError::Invalid { path, line, column, message } => {
                (path, *line, *column, message.clone(), false)
            }
            InputError::NoFiles => return None,
        };
        let file = paths.iter().position(|listed| listed == path).unwrap_or(0);
        Some(Self { file, line, column, path: path.display().to_string(), message, is_unreadable })
    }

    fn into_error(self) -> InputError {
        let Self { line, column, path, message, .. } = self;
        if self.is_unreadable {
            InputError::Unreadable { path: path.into(), cause: std::io::Error::other(message) }
        } else {
            InputError::Invalid { path: path.into(), line, column, message }
        }
    }
}

/// Fails on every rank with the earliest of all ranks' `errors`, if there is any. Collective.
pub(super) fn earliest(
    ranks: &Ranks,
    paths: &[PathBuf],
    errors: impl IntoIterator<Item = InputError>,
) -> Result<(), InputError> {
    let faults = errors.into_iter().filter_map(|error| Some((Fault::of(&error, paths)?, error)));
    let own = faults.min_by(|first, second| first.0.cmp(&second.0));
    let all = ranks.gather(own.as_ref().map(|(fault, _)| fault.clone()));
    match (all.into_iter().flatten().min(), own) {
        (None, _) => Ok(()),
        (Some(first), Some((fault, error))) if fault == first => Err(error),
        (Some(first), _) => Err(first.into_error()),
    }
}

/// `result`, unless it is an error on any rank. Collective.
pub(super) fn agree<T>(
    ranks: &Ranks,
    paths: &[PathBuf],
    result: Result<T, InputError>,
) -> Result<T, InputError> {
    match result {
        Ok(value) => earliest(ranks, paths, None).map(|()| value),
        Err(error) => earliest(ranks, paths, Some(error)).and(Err(InputError::NoFiles)),
    }
}
