//! A paper's finding, judged on our data.

use std::fmt;

use serde::Serialize;

use crate::reading::{Reading, ReadingKind};

/// Whether the data meet a finding's criterion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// They do as we first read the paper.
    Reproduced,
    /// They do only under another reading; [`Finding::reading`] says of which kind.
    ReproducedRetuned,
    /// They do under no reading that was run.
    NotReproduced,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reproduced => "reproduced",
            Self::ReproducedRetuned => "reproduced-retuned",
            Self::NotReproduced => "not-reproduced",
        })
    }
}

/// A statement of a paper's numerical section, with what the data say of it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What the paper reports, in plain text.
    pub statement: String,
    /// Whether the data agree.
    pub outcome: Outcome,
    /// The nearest kind of reading under which they agree.
    pub reading: ReadingKind,
    /// The criterion and the measured numbers of each reading, in plain text.
    pub evidence: String,
    /// What else a reader needs to weigh the verdict, in plain text. It may be empty.
    pub remark: String,
    /// Whether it is an observation of ours, which the paper does not make.
    pub ours: bool,
    /// Whether it counts for or against the paper. Ours do not, nor do those on stand-in data.
    pub counted: bool,
    #[serde(skip)]
    pub(crate) criterion: String,
    /// The nearest readings come first.
    #[serde(rename = "readings")]
    pub(crate) observations: Vec<Observation>,
}

/// Whether a criterion is met, and the numbers behind that.
pub(crate) type Judged = (bool, String);

/// A criterion applied to the data of one reading.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Observation {
    #[serde(flatten)]
    pub reading: Reading,
    pub met: bool,
    pub measured: String,
}

impl Observation {
    pub fn verdict(&self) -> &'static str {
        if self.met { "met" } else { "not met" }
    }
}

impl Finding {
    /// The names of the readings under which it holds, the nearest first.
    pub fn holds_under(&self) -> Vec<&str> {
        self.observations.iter().filter(|seen| seen.met).map(|seen| seen.reading.name).collect()
    }

    /// Applies `predicate`, which tests `criterion`, to the choices of each reading.
    pub(crate) fn judge<S>(
        statement: impl Into<String>,
        criterion: impl Into<String>,
        readings: &[(Reading, S)],
        predicate: impl Fn(&S) -> Judged,
    ) -> Self {
        let mut observations = Vec::new();
        for (reading, choices) in readings {
            let (met, measured) = predicate(choices);
            observations.push(Observation { reading: *reading, met, measured });
        }
        Self::of(statement.into(), criterion.into(), observations)
    }

    fn of(statement: String, criterion: String, mut observations: Vec<Observation>) -> Self {
        observations.sort_by_key(|seen| seen.reading.kind);
        let nearest = observations.iter().find(|seen| seen.met);
        let reading = nearest.map_or(ReadingKind::None, |seen| seen.reading.kind);
        let outcome = match reading {
            ReadingKind::First => Outcome::Reproduced,
            ReadingKind::None => Outcome::NotReproduced,
            _ => Outcome::ReproducedRetuned,
        };
        let evidence = observations.iter().fold(format!("Criterion: {criterion}"), |text, seen| {
            format!("{text} {}: {} ({}).", seen.reading.name, seen.verdict(), seen.measured)
        });
        Self {
            statement,
            outcome,
            reading,
            evidence,
            remark: String::new(),
            ours: false,
            counted: true,
            criterion,
            observations,
        }
    }

    pub(crate) fn remark(self, remark: &str) -> Self {
        Self { remark: remark.into(), ..self }
    }

    /// Marks it as ours, so that it does not count for or against the paper.
    pub(crate) fn of_our_own(self) -> Self {
        let statement = format!("Ours, not the paper's: {}", self.statement);
        Self { statement, ours: true, counted: false, ..self }
    }
}

/// The first letter of each finding's [`ReadingKind`], in upper case if it is flagged.
#[cfg(test)]
pub(crate) fn initials(findings: &[Finding]) -> String {
    findings.iter().map(|finding| ['f', 'a', 'F', 'r', 'n'][finding.reading as usize]).collect()
}

#[cfg(test)]
#[test]
fn the_nearest_reading_that_holds_decides_in_any_order_of_listing() {
    let readings = [
        (Reading::retuned("", "tuned", ""), 3),
        (Reading::first(""), 0),
        (Reading::flagged("", "changed", ""), 2),
        (Reading::admissible("", "other", ""), 1),
    ];
    let from = |least: usize| Finding::judge("", "", &readings, |&it| (it >= least, "x".into()));
    let findings = [0, 1, 2, 3, 4].map(from);
    assert_eq!(initials(&findings), "faFrn");
    assert_eq!(findings[2].holds_under(), ["changed", "tuned"]);
    let json = serde_json::json!(findings[1]);
    assert_eq!([&json["outcome"], &json["reading"]], ["reproduced-retuned", "admissible"]);
    assert_eq!(
        json["readings"][1],
        serde_json::json!({ "name": "other", "kind": "admissible", "met": true, "measured": "x" })
    );
}
