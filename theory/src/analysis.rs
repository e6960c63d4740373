//! One interface to what the papers say of an algorithm.

use proxnet_solvers::Instance;
use proxnet_solvers::algorithms::{Algorithm, Tuned};

use crate::ProvedRange;
use crate::certify::{Certifying, audited};
use crate::prelude::*;

/// An algorithm on an instance, before its tuning.
pub struct Untuned<'a, K, M> {
    /// The algorithm.
    pub algorithm: &'a Algorithm<K, M>,
    /// The keys that are given.
    pub keys: K,
    /// The instance.
    pub on: &'a Instance,
}

impl<'a, K: Clone, M> Untuned<'a, K, M> {
    /// See [`Algorithm::for_worst_case`].
    pub fn for_worst_case(&self) -> Result<Tuned<'a, K, M>, Error> {
        self.algorithm.for_worst_case(&self.keys, self.on)
    }
}

/// What is proved of an [`Algorithm`] with the keys `K` and the method `M`. Each paper's module has
/// a `Theorems` that implements it. By default nothing is.
pub trait Analysis<K: Serialize, M>: Send + Sync {
    /// Why there is no theorem, for the defaults of the other methods.
    fn excuse(&self) -> &'static str {
        "it is a baseline, and none of the theorems that proxnet checks is about it"
    }

    /// Whether a theorem covers a run. It trusts the problem's Lipschitz constants.
    fn guarantee(&self, _: &Tuned<K, M>) -> Guarantee {
        Guarantee::not_covered(self.excuse())
    }

    /// The theory's limit on the main parameter, with the others as given, or why there is none.
    fn proved_range(&self, _: Untuned<K, M>) -> Result<ProvedRange, Error> {
        Err(Error::Unsupported(self.excuse().into()))
    }

    /// Fills in the absent keys that a theorem restricts, or gives [`Error::NoSafeTuning`].
    fn make_safe(&self, run: &mut Untuned<K, M>) -> Result<(), Error> {
        let keys = serde_json::json!(run.keys);
        let is_open = run.algorithm.info.main.is_none_or(|main| keys[main.name].is_null());
        if is_open { Err(Error::NoSafeTuning(self.excuse().into())) } else { Ok(()) }
    }

    /// What checks the claims along the run of a solver that is now at its start. By default it
    /// checks only the Lipschitz constants.
    fn certifier<'a>(&self, run: &Tuned<'a, K, M>, _: &dyn Solver) -> Certifying<'a> {
        audited(run.on, "prox-pda/assumption-1", None)
    }
}

/// The analysis of a baseline, of which nothing is proved.
impl<K: Serialize, M> Analysis<K, M> for () {}
