//! The parts that the pages of all experiments share.

use serde_json::{Value, json};

use super::{command, data::versioned_json};
use crate::harness::Context;
use crate::report::{Page, Table, Text, Tone};
use crate::{Finding, Outcome, Reproduction, Scale};

impl Context<'_> {
    /// Starts the page with `summary`, the command and the findings. `size` says what this run
    /// used, and `paper_size` what the paper did.
    pub(crate) fn open_page(
        &self,
        summary: &str,
        [size, paper_size]: [String; 2],
        findings: &[Finding],
    ) -> Page {
        let (experiment, options) = (self.experiment, &self.options);
        let scale = match options.scale {
            Scale::Paper => format!("paper: {size}."),
            Scale::Quick => format!(
                "quick: {size}. Paper scale has {paper_size}, so its numbers and outcomes can differ."
            ),
        };
        Page::new(experiment.id, experiment.title)
            .paragraph(Text::markup(summary))
            .definitions([
                ("Source", Text::plain(experiment.source)),
                ("Scale", scale.into()),
                ("Seed", options.seed.to_string().into()),
                ("Rebuild", Text::code(command::reproduce(&[experiment.id], options))),
            ])
            .table(outcomes(experiment.id, findings))
    }

    /// Ends the page with the evidence for each finding, the `choices` (subject and markup) that
    /// the paper left open, and `data` as JSON.
    pub(crate) fn close_page(
        &self,
        page: Page,
        findings: Vec<Finding>,
        choices: &[(&str, String)],
        data: Value,
    ) -> Reproduction {
        let (experiment, options) = (self.experiment, self.options.clone());
        let results = versioned_json(json!({
            "id": experiment.id,
            "scale": options.scale,
            "seed": options.seed,
            "findings": findings,
            "data": data,
        }));
        let page = page.heading("evidence", "Evidence for each finding").paragraph(
            "The criteria are ours. A finding is reproduced if the printed setting meets its criterion, and reproduced after retuning if only a changed setting does.",
        );
        let page = findings
            .iter()
            .enumerate()
            .fold(page, with_evidence)
            .heading("choices", "Choices that the paper leaves open")
            .definitions(choices.iter().map(|(subject, choice)| (*subject, Text::markup(choice))))
            .heading("data", "Data")
            .attachment("results.json", results, "The findings and each trial's last values.");
        Reproduction {
            id: experiment.id.into(),
            figures: page.figure_paths(),
            findings,
            source: experiment.source,
            options,
            page,
        }
    }
}

/// The findings of the experiment `id`, each with its outcome and a link to its evidence.
pub(super) fn outcomes(id: &str, findings: &[Finding]) -> Table {
    let rows = findings.iter().enumerate().map(|(index, finding)| {
        [Text::link(&finding.statement, format!("{id}#{}", anchor(index))), badge(finding.outcome)]
    });
    rows.fold(Table::new(["Finding", "Outcome"]), Table::row)
}

fn with_evidence(page: Page, (index, finding): (usize, &Finding)) -> Page {
    let rows = finding.observations.iter().map(|seen| {
        let tone = if seen.met { Tone::Good } else { Tone::Bad };
        [seen.setting.into(), Text::plain(&seen.measured), Text::badge(seen.verdict(), tone)]
    });
    page.subheading(anchor(index), &finding.statement)
        .paragraph(badge(finding.outcome) + " Criterion: " + &finding.criterion)
        .table(rows.fold(Table::new(["Setting", "Measured", "Criterion"]), Table::row))
}

/// The anchor of the finding at `index`.
fn anchor(index: usize) -> String {
    format!("finding-{}", index + 1)
}

pub(super) fn appearance(outcome: Outcome) -> (&'static str, Tone) {
    match outcome {
        Outcome::Reproduced => ("reproduced", Tone::Good),
        Outcome::ReproducedRetuned => ("reproduced after retuning", Tone::Caution),
        Outcome::NotReproduced => ("not reproduced", Tone::Bad),
    }
}

fn badge(outcome: Outcome) -> Text {
    let (label, tone) = appearance(outcome);
    Text::badge(label, tone)
}
