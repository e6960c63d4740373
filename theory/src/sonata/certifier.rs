//! Checking the one-step claims on a run of the user's own.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{Sonata, SonataSnapshot};
use proxnet_solvers::network::Network;
use proxnet_solvers::problem::Problem;

use super::iterate::{Analysis, Iterate};
use super::one_step::Step;
use crate::Certificate;

const UNDERSTATED: &str = "the Lipschitz constant is understated";
const OTHER_METHOD: &str = "the variables do not come from this method and network";

/// Checks every claim that applies at each step of SONATA or NEXT, in constant memory.
pub struct Certifier<'a> {
    analysis: Analysis<'a>,
    /// Absent once the run has diverged.
    current: Option<Iterate>,
    certificate: Certificate,
}

impl<'a> Certifier<'a> {
    /// Follows a run of `method` from `start`. A surrogate of your own is refused, since its
    /// constants are unknown.
    pub fn new(
        problem: &'a Problem,
        network: &'a Network,
        method: Sonata,
        start: SonataSnapshot,
    ) -> Result<Self, Error> {
        let analysis = Analysis::new(problem, network, method)?;
        Ok(Self {
            current: analysis.iterate(None, start)?,
            analysis,
            certificate: Certificate::default(),
        })
    }

    /// Checks the step to `snapshot`. A run is followed only until an entry passes 1e50.
    pub fn push(&mut self, snapshot: SonataSnapshot) -> Result<(), Error> {
        let Self { analysis, current, certificate } = self;
        let Some(now) = current.take() else { return Ok(()) };
        *current = analysis.iterate(Some(&now), snapshot)?;
        let Some(next) = current else { return Ok(()) };
        let (step, method) = (Step { analysis, now: &now, next }, &analysis.method);
        let (exact, mut solved) = (method.inner_accuracy().is_none(), Ok(()));
        certificate.check("sonata/assumption-a", UNDERSTATED, |evidence| {
            step.lipschitz_gradient(evidence)
        });
        certificate.check("sonata/algorithm-1", OTHER_METHOD, |evidence| {
            step.recursion(evidence);
            if exact {
                solved = step.optimality(evidence);
            }
        });
        certificate.check("sonata/eq-59", OTHER_METHOD, |evidence| step.mean_dynamics(evidence));
        if exact && now.step() <= 1.0 && now.steps.min() == now.steps.max() {
            certificate
                .check("sonata/lemma-10", UNDERSTATED, |evidence| step.average_descent(evidence));
        }
        solved
    }

    /// What has been checked so far.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}
