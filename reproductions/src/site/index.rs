//! The first page.

use proxnet_theory::{Claim, Verdict};

use super::verification::{CheckedPaper, Verification};
use super::{claims, command, experiment};
use crate::report::{Page, Table, Text, Tone};
use crate::{Options, Outcome, Practice, Reproduction, Scale};

pub(super) const STEM: &str = "index";
pub(super) const EXPERIMENTS: &str = "experiments";

pub(super) fn page(
    verification: Option<&Verification>,
    reproductions: &[Reproduction],
    practice: Option<&Practice>,
) -> Page {
    let groups = verification.map(Verification::by_paper).unwrap_or_default();
    let with_practice = |page| practice.into_iter().fold(page, |page, given| given.summarise(page));
    let page = Page::new(STEM, "Distributed nonconvex optimisation, checked");
    if groups.is_empty() && reproductions.is_empty() {
        return with_practice(page.paragraph("No claim was checked and no experiment was run."));
    }
    let mut page = claims::with_surprises(page, &groups).paragraph(
        Text::plain("Published lemmas are tested on runs of the algorithms, and numerical sections are run again. ")
            + Text::markup(claims::NOT_A_PROOF),
    );
    let verification = verification.filter(|_| !groups.is_empty());
    if let Some(verification) = verification {
        page = page.counts(verdict_counts(verification));
    }
    if !reproductions.is_empty() {
        page = page.counts(outcome_counts(reproductions));
    }
    page =
        page.paragraph("To rebuild:").code(command::site(verification, reproductions).join("\n"));
    page = with_practice(page);
    if let Some(Verification { cases, seed, .. }) = verification {
        page = page.heading("claims", "Claims").paragraph(Text::markup(format!(
            "Each claim was tried on {cases} random instances, with seed {seed}. **Corrected** means that the printed form, or our reading of the text where that is marked, has a counterexample and a stated repair holds. **Limit** means that the claim is asymptotic and a finite consequence holds."
        )));
        page = groups.iter().fold(page, with_paper);
    }
    if !reproductions.is_empty() {
        page = page.heading(EXPERIMENTS, "Experiments").paragraph(
            "Each outcome is computed from the data by a stated criterion, first in the printed setting and then in retuned ones. The papers leave choices open, so a finding that fails with ours may hold with others.",
        );
        page = reproductions.iter().fold(page, with_experiment);
    }
    page
}

fn verdict_counts(verification: &Verification) -> [(usize, &'static str, Tone); 3] {
    [
        (Verdict::Holds, "claim holds", "claims hold", Tone::Good),
        (Verdict::Corrected, "claim needed repair", "claims needed repair", Tone::Caution),
        (Verdict::Limit, "limit holds in finite form", "limits hold in finite form", Tone::Neutral),
    ]
    .map(|(verdict, one, many, tone)| {
        let reports = verification.checked.iter().map(|(_, report)| report);
        let count =
            reports.filter(|report| report.as_recorded && report.verdict == verdict).count();
        (count, if count == 1 { one } else { many }, tone)
    })
}

fn outcome_counts(reproductions: &[Reproduction]) -> [(usize, String, Tone); 3] {
    [Outcome::Reproduced, Outcome::ReproducedRetuned, Outcome::NotReproduced].map(|outcome| {
        let findings = reproductions.iter().flat_map(|reproduction| &reproduction.findings);
        let count = findings.filter(|finding| !finding.ours && finding.outcome == outcome).count();
        let (label, tone) = experiment::appearance(outcome);
        (count, format!("{} {label}", if count == 1 { "finding" } else { "findings" }), tone)
    })
}

/// A row for each claim that needs attention, and one list of the rest for each verdict.
fn with_paper(page: Page, group: &CheckedPaper<'_>) -> Page {
    let mut page = page.subheading(group.stem(), Text::link(group.name(), group.stem()));
    if group.paper.is_some() {
        page = page.paragraph(claims::assessment(group));
    }
    let mut table = Table::new(["Verdict", "Claims"]);
    for (claim, report) in &group.checked {
        if report.as_recorded && report.verdict != Verdict::Corrected {
            continue;
        }
        let mut text =
            Text::markup(&claim.source) + ": " + claims::link(group, claim, &claim.title);
        if let Some(correction) = claim.correction.as_ref().filter(|_| report.as_recorded) {
            text = text + format!(" ({}). ", correction.kind);
            if correction.inferred {
                text = text + Text::markup(format!("**{}.** ", claims::OUR_READING));
            }
            text = text + Text::markup(&correction.consequence);
        }
        table = table.row([claims::badge(report), text]);
    }
    for verdict in [Verdict::Holds, Verdict::Limit] {
        let mut alike = group.checked.iter().filter(|(_, r)| r.as_recorded && r.verdict == verdict);
        let link = |claim: &Claim| {
            claims::link(group, claim, claim.id.rsplit('/').next().unwrap_or_default())
        };
        if let Some((first, report)) = alike.next() {
            let links = alike.fold(link(first), |links, (claim, _)| links + ", " + link(claim));
            table = table.row([claims::badge(report), links]);
        }
    }
    page.table(table)
}

fn with_experiment(page: Page, reproduction: &Reproduction) -> Page {
    let Reproduction { id, source, options, findings, .. } = reproduction;
    let Options { scale, seed, .. } = options;
    let caveat =
        if *scale == Scale::Quick { " Outcomes can differ at the paper's size." } else { "" };
    let caption = format!("{source}. Run at {scale} scale with seed {seed}.{caveat}");
    page.subheading(id, Text::link(reproduction.page.title(), id))
        .table(experiment::outcomes(id, findings).caption(caption))
}
