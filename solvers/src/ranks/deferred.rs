//! A failure that the other ranks have yet to hear of.

use serde::{Deserialize, Serialize};

use super::Ranks;
use crate::Error;

/// A rank whose step fails must go on sending, or its neighbours would wait for ever. It keeps its
/// first failure here until all ranks next stop to compare.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deferred(Option<(u64, Sent)>);

/// An [`Error`] between ranks. It keeps its message, and the variants that callers tell apart.
#[derive(Clone, Debug, Serialize, Deserialize)]
enum Sent {
    Unsupported(String),
    Subproblem(String),
    Other(String),
}

impl From<Error> for Sent {
    fn from(error: Error) -> Self {
        match error {
            Error::Unsupported(cause) => Self::Unsupported(cause),
            Error::Subproblem(cause) => Self::Subproblem(cause),
            other => Self::Other(other.to_string()),
        }
    }
}

impl Sent {
    fn into_error(self, addition: &str) -> Error {
        match self {
            Self::Unsupported(cause) => Error::Unsupported(cause + addition),
            Self::Subproblem(cause) => Error::Subproblem(cause + addition),
            Self::Other(cause) => Error::Data(cause + addition),
        }
    }
}

impl Deferred {
    /// The `result` of a step on one process. On several ranks a failure is kept instead.
    #[inline]
    pub(crate) fn keep(
        &mut self,
        ranks: &Ranks,
        iteration: u64,
        result: Result<(), Error>,
    ) -> Result<(), Error> {
        match result {
            Err(error) if !ranks.is_alone() => {
                self.0.get_or_insert((iteration, error.into()));
                Ok(())
            }
            result => result,
        }
    }

    /// The earliest failure of any rank, now that all have reached `iteration`. Collective.
    pub(crate) fn reveal(&mut self, ranks: &Ranks, iteration: u64) -> Result<(), Error> {
        if ranks.any([self.0.is_some()]) == [false] {
            return Ok(());
        }
        let failures = ranks.gather(self.0.take()).into_iter().flatten();
        match failures.min_by_key(|(when, _)| *when) {
            Some((when, sent)) if when < iteration => {
                Err(sent.into_error(&format!(" (first in iteration {when})")))
            }
            earliest => earliest.map_or(Ok(()), |(_, sent)| Err(sent.into_error(""))),
        }
    }
}

impl Ranks {
    /// [`announce`](Self::announce) for a value that can fail.
    pub(crate) fn try_announce<T: Serialize + serde::de::DeserializeOwned>(
        &self,
        root: usize,
        value: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.is_alone() {
            return value();
        }
        self.announce(root, || value().map_err(Sent::from)).map_err(|sent| sent.into_error(""))
    }
}
