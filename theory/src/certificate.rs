//! The record of checking claims along a run of the user's own.

use serde::Serialize;

use crate::{Evidence, Violation};

/// The first violation of one claim.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CertificateViolation {
    /// The claim's ID.
    pub claim: &'static str,
    /// How it fails.
    #[serde(flatten)]
    pub violation: Violation,
    /// The likely cause.
    pub cause: &'static str,
}

/// What was checked along a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Certificate {
    /// The number of comparisons.
    pub checked: u64,
    /// The IDs of the claims that applied.
    pub claims: Vec<&'static str>,
    /// The first violation of each claim, earliest first.
    pub violations: Vec<CertificateViolation>,
}

impl Certificate {
    /// Checks one `statement` of a claim; `cause` is what a violation would most likely mean.
    pub(crate) fn check(
        &mut self,
        claim: &'static str,
        cause: &'static str,
        statement: impl FnOnce(&mut Evidence),
    ) {
        let mut evidence = Evidence::default();
        statement(&mut evidence);
        self.checked += evidence.comparisons();
        if evidence.comparisons() > 0 && !self.claims.contains(&claim) {
            self.claims.push(claim);
        }
        if let Some(violation) = evidence.violation()
            && self.violations.iter().all(|earlier| earlier.claim != claim)
        {
            self.violations.push(CertificateViolation {
                claim,
                violation: violation.clone(),
                cause,
            });
        }
    }
}
