//! Checked claims, grouped for the report.

use std::fmt;

use proxnet_theory::{Claim, ClaimReport, Paper, papers};

pub(super) type Checked = (Claim, ClaimReport);

/// Claims with the results of checking them.
///
/// ```
/// use proxnet_reproductions::{Verification, write_site};
///
/// let (cases, seed) = (5, 1);
/// let claim = proxnet_theory::claims().remove(0);
/// let report = claim.check(cases, seed);
/// let verification = Verification::new(cases, seed, vec![(claim, report)]);
/// let folder = tempfile::tempdir()?;
/// write_site(folder.path(), Some(&verification), &[])?;
/// assert!(folder.path().join("index.html").is_file());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Verification {
    pub(super) cases: u32,
    pub(super) seed: u64,
    pub(super) checked: Vec<Checked>,
}

impl Verification {
    /// Each claim with what [`Claim::check`] gave for these `cases` and this `seed`.
    pub fn new(cases: u32, seed: u64, checked: Vec<(Claim, ClaimReport)>) -> Self {
        Self { cases, seed, checked }
    }

    /// The claims of each paper, in order of first appearance.
    pub(super) fn by_paper(&self) -> Vec<CheckedPaper<'_>> {
        let mut groups: Vec<CheckedPaper<'_>> = Vec::new();
        for checked in &self.checked {
            let id = checked.0.paper();
            match groups.iter_mut().find(|group| group.id == id) {
                Some(group) => group.checked.push(checked),
                None => {
                    let paper = papers().iter().find(|paper| paper.id == id);
                    groups.push(CheckedPaper { id, paper, checked: vec![checked] });
                }
            }
        }
        groups
    }
}

impl fmt::Debug for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Verification")
            .field("cases", &self.cases)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

/// The checked claims of one paper.
pub(super) struct CheckedPaper<'a> {
    pub id: &'a str,
    /// Absent for a user's own claims.
    pub paper: Option<&'static Paper>,
    pub checked: Vec<&'a Checked>,
}

impl CheckedPaper<'_> {
    pub fn name(&self) -> &str {
        self.paper.map_or(self.id, |paper| paper.name)
    }

    pub fn stem(&self) -> String {
        format!("{}/claims", self.id)
    }

    /// Whether no claim of the paper was left out.
    pub fn is_complete(&self) -> bool {
        let is_checked = |claim: &Claim| self.checked.iter().any(|(ours, _)| ours.id == claim.id);
        self.paper.is_some_and(|paper| paper.claims().iter().all(is_checked))
    }
}
