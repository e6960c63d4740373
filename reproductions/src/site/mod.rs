//! The pages of a report: an overview, the claims and errata of each paper, and each experiment.

mod cards;
mod claims;
mod command;
mod data;
mod errata;
mod experiment;
mod index;
mod verification;

use std::path::Path;

pub(crate) use command::file_name;
pub use verification::Verification;

use crate::report::Site;
use crate::{Error, Practice, Reproduction};

/// Writes `index.html`, `index.md` and the pages and data of whatever is given into `dir`.
///
/// Other files in `dir` are left alone. The same input always gives the same bytes.
pub fn write_site(
    dir: &Path,
    verification: Option<&Verification>,
    reproductions: &[Reproduction],
) -> Result<(), Error> {
    write_report(dir, verification, reproductions, None)
}

/// As [`write_site`], with the page of `practice` too.
pub fn write_report(
    dir: &Path,
    verification: Option<&Verification>,
    reproductions: &[Reproduction],
    practice: Option<&Practice>,
) -> Result<(), Error> {
    Ok(report_site(verification, reproductions, practice).write(dir)?)
}

/// What [`write_report`] writes.
pub fn report_site(
    verification: Option<&Verification>,
    reproductions: &[Reproduction],
    practice: Option<&Practice>,
) -> Site {
    let mut site = Site::new("proxnet")
        .page(index::page(verification, reproductions, practice))
        .navigation("Overview", index::STEM);
    for card in cards::all(verification, reproductions) {
        site = site.navigation(card.name, format!("{}#{}", index::STEM, card.id));
    }
    if !reproductions.is_empty() {
        site = site.navigation("Findings", format!("{}#{}", index::STEM, index::EXPERIMENTS));
    }
    if let Some(verification) = verification.filter(|it| !it.checked.is_empty()) {
        site = site.navigation("Claims", format!("{}#{}", index::STEM, index::CLAIMS));
        for paper in verification.by_paper() {
            site = site
                .page(claims::page(verification, &paper))
                .page(errata::page(verification, &paper));
        }
    }
    for reproduction in reproductions {
        site = site.page(reproduction.page.clone());
    }
    if let Some(practice) = practice {
        let page = practice.page(data::versioned_json(serde_json::json!(practice)));
        site = site.navigation("Practice", page.stem()).page(page);
        let page = practice.proofs_page();
        site = site.navigation("Proofs", page.stem()).page(page);
    }
    site
}
