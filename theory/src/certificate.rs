//! The record of checking claims along a run of the user's own.

use serde::Serialize;

use crate::{Evidence, Violation};

pub(crate) const UNDERSTATED: &str = "the Lipschitz constant is understated";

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
    /// What was not checked, and why.
    pub notes: Vec<String>,
}

impl Certificate {
    /// Adds a note, unless it is there already.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.note(note.into());
        self
    }

    /// Both records of one run. Of two violations at one iteration, this one's comes first.
    #[must_use]
    pub fn merged(mut self, other: Self) -> Self {
        self.checked += other.checked;
        other.claims.into_iter().for_each(|claim| self.list(claim));
        other.notes.into_iter().for_each(|note| self.note(note));
        let mut found = [std::mem::take(&mut self.violations), other.violations].concat();
        found.sort_by_key(|found| found.violation.iteration);
        for found in found {
            if !self.is_violated(found.claim) {
                self.violations.push(found);
            }
        }
        self
    }

    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(crate) fn note_divergence(&mut self, iteration: u64) {
        self.note(format!(
            "nothing was checked from r = {iteration} on, where an entry passed 1e50"
        ));
    }

    fn list(&mut self, claim: &'static str) {
        if !self.claims.contains(&claim) {
            self.claims.push(claim);
        }
    }

    fn is_violated(&self, claim: &str) -> bool {
        self.violations.iter().any(|earlier| earlier.claim == claim)
    }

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
        if evidence.comparisons() > 0 {
            self.list(claim);
        }
        if let Some(violation) = evidence.violation()
            && !self.is_violated(claim)
        {
            self.violations.push(CertificateViolation {
                claim,
                violation: violation.clone(),
                cause,
            });
        }
    }
}
