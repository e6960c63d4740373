//! A paper's finding, judged on our data.

use std::fmt;

use serde::Serialize;

/// Whether the data meet a finding's criterion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// They do in the printed setting.
    Reproduced,
    /// They do only in a setting that we changed.
    ReproducedRetuned,
    /// They do in no setting that was run.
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
    /// The criterion and the measured numbers of each setting, in plain text.
    pub evidence: String,
    /// Whether it is an observation of ours, which the paper does not make.
    pub ours: bool,
    #[serde(skip)]
    pub(crate) criterion: String,
    /// The printed setting, then the retuned ones.
    #[serde(skip)]
    pub(crate) observations: Vec<Observation>,
}

/// A criterion applied to the data of one setting.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Observation {
    pub setting: &'static str,
    pub met: bool,
    pub measured: String,
}

impl Observation {
    pub fn verdict(&self) -> &'static str {
        if self.met { "met" } else { "not met" }
    }
}

impl Finding {
    /// Applies `predicate`, which gives whether `criterion` is met and the numbers behind that, to
    /// named settings. The first is the printed one.
    pub(crate) fn judge<S>(
        statement: impl Into<String>,
        criterion: impl Into<String>,
        settings: &[(&'static str, S)],
        predicate: impl Fn(&S) -> (bool, String),
    ) -> Self {
        let observe = |(setting, data): &(&'static str, S)| {
            let (met, measured) = predicate(data);
            Observation { setting, met, measured }
        };
        let observations: Vec<_> = settings.iter().map(observe).collect();
        let outcome = match observations.iter().position(|observation| observation.met) {
            Some(0) => Outcome::Reproduced,
            Some(_) => Outcome::ReproducedRetuned,
            None => Outcome::NotReproduced,
        };
        let criterion = criterion.into();
        let evidence = observations.iter().fold(format!("Criterion: {criterion}"), |text, seen| {
            format!("{text} {}: {} ({}).", seen.setting, seen.verdict(), seen.measured)
        });
        Self {
            statement: statement.into(),
            outcome,
            evidence,
            ours: false,
            criterion,
            observations,
        }
    }

    /// Marks it as ours, so that it does not count for or against the paper.
    pub(crate) fn of_our_own(self) -> Self {
        Self { statement: format!("Ours, not the paper's: {}", self.statement), ours: true, ..self }
    }
}
