//! A `penalty` of the problem or of one agent.

use std::str::FromStr;

use proxnet_solvers::Error;
use proxnet_solvers::problem::{L2, Penalty, Problem, SmoothL0, Sparsity, Subspace};
use serde::Deserialize;
use serde_json::json;

use crate::failure::unknown;

/// Each kind, and what `weight` multiplies for each entry x.
pub const PENALTIES: &[(&str, &str)] = &[
    ("l1", "|x|"),
    ("l2", "x^2/2"),
    ("smooth-l0", "alpha x^2/(1 + alpha x^2); smooth and nonconvex"),
    ("exp", "1 - exp(-theta |x|); nonconvex"),
    ("log", "ln(1 + theta |x|)/ln(1 + theta); nonconvex"),
    ("scad", "linear up to theta |x| = 1, and 1 from theta |x| = a; nonconvex"),
    ("lp", "(|x| + epsilon)^(1/theta); nonconvex"),
    ("lp-negative", "1 - (1 + theta |x|)^p, for p < 0; nonconvex"),
    ("mcp", "not multiplied: weight |x| - x^2/(2b) until it levels off; nonconvex"),
];

const THETA: f64 = 2.0;

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum PenaltySpec {
    L1 { weight: f64 },
    L2 { weight: f64 },
    Exp { weight: f64, theta: Option<f64> },
    Log { weight: f64, theta: Option<f64> },
    Scad { weight: f64, theta: Option<f64>, a: Option<f64> },
    Lp { weight: f64, theta: Option<f64>, epsilon: Option<f64> },
    LpNegative { weight: f64, theta: Option<f64>, p: Option<f64> },
    Mcp { weight: f64, b: Option<f64> },
    SmoothL0 { weight: f64, alpha: Option<f64> },
}

/// What a penalty can be added to.
pub(super) trait Penalised {
    type Output;

    fn with(self, penalty: impl Penalty + 'static) -> Result<Self::Output, Error>;
}

/// One agent's function, or the objective as a whole.
impl Penalised for (Problem, Option<usize>) {
    type Output = Problem;

    fn with(self, penalty: impl Penalty + 'static) -> Result<Problem, Error> {
        match self {
            (problem, Some(agent)) => problem.with_agent_penalty(agent, penalty),
            (problem, None) => Ok(problem.with_penalty(penalty)),
        }
    }
}

impl Penalised for Subspace {
    type Output = Self;

    fn with(self, penalty: impl Penalty + 'static) -> Result<Self, Error> {
        Ok(self.with_penalty(penalty))
    }
}

impl PenaltySpec {
    /// Adds the penalty to one agent's function, or to the objective as a whole.
    pub(super) fn add_to(self, problem: Problem, agent: Option<usize>) -> Result<Problem, Error> {
        self.penalise((problem, agent))
    }

    pub(super) fn penalise<T: Penalised>(self, target: T) -> Result<T::Output, Error> {
        let sparsity = match self {
            Self::L2 { weight } => return target.with(L2::new(weight)?),
            Self::SmoothL0 { weight, alpha } => {
                return target.with(SmoothL0::new(weight, alpha.unwrap_or(1.0))?);
            }
            Self::L1 { weight } => Sparsity::l1(weight),
            Self::Exp { weight, theta } => Sparsity::exp(weight, theta.unwrap_or(THETA)),
            Self::Log { weight, theta } => Sparsity::log(weight, theta.unwrap_or(THETA)),
            Self::Scad { weight, theta, a } => {
                Sparsity::scad(weight, theta.unwrap_or(THETA), a.unwrap_or(3.7))
            }
            Self::Lp { weight, theta, epsilon } => {
                Sparsity::lp(weight, theta.unwrap_or(THETA), epsilon.unwrap_or(0.1))
            }
            Self::LpNegative { weight, theta, p } => {
                Sparsity::lp_negative(weight, theta.unwrap_or(THETA), p.unwrap_or(-1.0))
            }
            Self::Mcp { weight, b } => Sparsity::mcp(weight, b.unwrap_or(3.0)),
        };
        target.with(sparsity?)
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
            .map_err(|cause| cause.to_string())
    }
}
