//! A `penalty` of the problem or of one agent.

use std::str::FromStr;

use proxnet_solvers::Error;
use proxnet_solvers::problem::{L2, Penalty, Problem, SmoothL0};
use serde::Deserialize;
use serde_json::json;

use crate::failure::unknown;

/// Each kind, and what `weight` multiplies.
pub const PENALTIES: &[(&str, &str)] = &[
    ("l2", "x^2/2, summed over the entries"),
    ("smooth-l0", "alpha x^2/(1 + alpha x^2), summed over the entries; nonconvex"),
];

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum PenaltySpec {
    L2 { weight: f64 },
    SmoothL0 { weight: f64, alpha: Option<f64> },
}

impl PenaltySpec {
    /// Adds the penalty to one agent's function, or to the objective as a whole.
    pub(super) fn add_to(self, problem: Problem, agent: Option<usize>) -> Result<Problem, Error> {
        fn add(
            problem: Problem,
            agent: Option<usize>,
            penalty: impl Penalty + 'static,
        ) -> Result<Problem, Error> {
            match agent {
                Some(agent) => problem.with_agent_penalty(agent, penalty),
                None => Ok(problem.with_penalty(penalty)),
            }
        }
        match self {
            Self::L2 { weight } => add(problem, agent, L2::new(weight)?),
            Self::SmoothL0 { weight, alpha } => {
                add(problem, agent, SmoothL0::new(weight, alpha.unwrap_or(1.0))?)
            }
        }
    }
}

/// `KIND:WEIGHT`.
impl FromStr for PenaltySpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, weight) = text.split_once(':').ok_or("expected KIND:WEIGHT, such as l2:0.01")?;
        let kinds = PENALTIES.iter().map(|(kind, _)| *kind);
        if !kinds.clone().any(|known| known == kind) {
            return Err(unknown("penalty", kind, kinds));
        }
        let weight = weight
            .trim()
            .parse()
            .ok()
            .filter(|weight: &f64| weight.is_finite())
            .ok_or_else(|| format!("the weight `{weight}` is not a finite number"))?;
        Self::deserialize(json!({ "kind": kind, "weight": weight }))
            .map_err(|cause| format!("{cause}; give it in a spec"))
    }
}
