//! Checking claims along a run.

use proxnet_solvers::Error;
use proxnet_solvers::run::Solver;
use proxnet_theory::{Certificate, Secants};

use super::Family;
use crate::spec::{Form, Setup};

/// Checks claims along a run.
pub trait Certify: Send {
    /// Sees every iterate after the start.
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error>;
    fn certificate(&self) -> Certificate;
}

pub type CertifierFactory<'a> = Box<dyn FnOnce() -> Result<Box<dyn Certify + 'a>, Error> + 'a>;

/// A method's own claims, with a test of each agent's Lipschitz constant.
struct Audited<'a> {
    secants: Secants<'a>,
    /// False for a method that picks, whose own certifier tests the picked agent.
    follows_all: bool,
    claims: Option<Box<dyn Certify + 'a>>,
}

/// Adds the test of the constants to the `claims` that a method of `family` has, if any.
pub(super) fn audited<'a>(
    claims: Option<CertifierFactory<'a>>,
    family: &'static Family,
    setup: &'a Setup,
) -> Option<CertifierFactory<'a>> {
    // The agents' losses play no part in it.
    if matches!(setup.form, Form::Subspace(_)) {
        return claims;
    }
    Some(Box::new(move || {
        Ok(Box::new(Audited {
            secants: Secants::new(&setup.problem, family.assumption, &setup.start)?,
            follows_all: !family.picks,
            claims: claims.map(|build| build()).transpose()?,
        }))
    }))
}

impl Certify for Audited<'_> {
    fn observe(&mut self, solver: &dyn Solver) -> Result<(), Error> {
        if self.follows_all {
            self.secants.push(&solver.points())?;
        }
        self.claims.as_mut().map_or(Ok(()), |claims| claims.observe(solver))
    }

    fn certificate(&self) -> Certificate {
        let constants = self.secants.certificate().clone();
        match &self.claims {
            Some(claims) => constants.merged(claims.certificate()),
            None => constants.with_note(
                "only the Lipschitz constants were checked: no other claim is about this method with these parameters",
            ),
        }
    }
}
