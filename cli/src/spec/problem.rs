//! The `[problem]` table.

use std::path::PathBuf;

use clap::ValueEnum;
use proxnet_solvers::problem::{Constraint, Problem, Quadratic, RowLoss};
use proxnet_solvers::ranks::Ranks;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::fingerprint::hash;
use super::form::{PartialSpec, SubspaceSpec};
use super::values::{OneOrMany, matrix};
use super::{Form, PenaltySpec, Spec, Variables};
use crate::failure::{At, Failure};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum LossName {
    /// The mean of ln(1 + exp(-y a'x))
    Logistic,
    /// The mean of (a'x - y)^2/2
    LeastSquares,
    /// The mean of 1/(1 + exp(y a'x)); nonconvex
    Sigmoid,
    /// The mean of 1 - tanh(y a'x); nonconvex
    Tanh,
    /// Minus the mean of (a'x)^2, on the unit ball; nonconvex
    Pca,
    /// The sum of x'qx/2 + c'x over the agents that a spec lists
    Quadratic,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum SplitName {
    #[serde(alias = "even")]
    #[value(alias = "even")]
    InOrder,
    Shuffled,
    ByLabel,
}

#[derive(Clone, Copy, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a column's name, or its number from 1")]
pub(super) enum Column {
    Name(String),
    Number(usize),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ProblemSpec {
    pub loss: LossName,
    pub data: Option<OneOrMany<PathBuf>>,
    pub target: Option<Column>,
    pub ignore: Option<OneOrMany<Column>>,
    #[serde(default)]
    pub standardize: bool,
    #[serde(default)]
    pub intercept: bool,
    pub split: Option<SplitName>,
    pub decimal: Option<DecimalMark>,
    pub header: Option<bool>,
    pub index_base: Option<u8>,
    pub penalty: Option<PenaltySpec>,
    pub constraint: Option<Constraint>,
    pub lipschitz: Option<f64>,
    pub partial_consensus: Option<PartialSpec>,
    pub subspace: Option<SubspaceSpec>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub agents: Vec<AgentSpec>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AgentSpec {
    q: Vec<Vec<f64>>,
    c: Vec<f64>,
    penalty: Option<PenaltySpec>,
    constraint: Option<Constraint>,
}

/// What `[problem]` gives.
pub(super) struct Built {
    pub problem: Problem,
    pub variables: Variables,
    pub form: Form,
    /// The hash of the agents' numbers.
    pub data: u64,
}

impl ProblemSpec {
    /// The hash of all but the agents' numbers.
    pub fn fingerprint(&self) -> u64 {
        let own = |agent: &AgentSpec| json!([agent.penalty, agent.constraint]);
        hash(&json!({
            "loss": self.loss,
            "standardize": self.standardize,
            "intercept": self.intercept,
            "penalty": self.penalty,
            "constraint": self.constraint,
            "lipschitz": self.lipschitz,
            "partial_consensus": self.partial_consensus,
            "subspace": self.subspace,
            "agents": self.agents.iter().map(own).collect::<Vec<_>>(),
        }))
    }
}

impl Spec {
    /// `agents` is the count that the network asks for. Collective; it fails on all ranks or none.
    pub(super) fn build_problem(
        &self,
        ranks: &Ranks,
        agents: Option<usize>,
    ) -> Result<Built, Failure> {
        let built = match self.problem.loss {
            LossName::Logistic => self.data_problem(ranks, RowLoss::Logistic, agents),
            LossName::LeastSquares => self.data_problem(ranks, RowLoss::LeastSquares, agents),
            LossName::Sigmoid => self.data_problem(ranks, RowLoss::Sigmoid, agents),
            LossName::Tanh => self.data_problem(ranks, RowLoss::Tanh, agents),
            LossName::Pca => self.data_problem(ranks, RowLoss::Pca, agents),
            LossName::Quadratic => self.quadratic_problem(ranks),
        }?;
        let mut problem = built.problem;
        if let Some(agents) = agents.filter(|&agents| agents != problem.agents()) {
            return Err(format!(
                "it has {agents} agents, but the problem gives {}",
                problem.agents()
            ))
            .at(self.place("network"));
        }
        if let Some(penalty) = self.problem.penalty {
            problem = penalty.add_to(problem, None).at(self.place("problem.penalty"))?;
        }
        if let Some(constraint) = self.problem.constraint {
            problem = problem.with_constraint(constraint).at(self.place("problem.constraint"))?;
        }
        if let Some(lipschitz) = self.problem.lipschitz {
            problem = problem.with_lipschitz(lipschitz).at(self.place("problem"))?;
        }
        Ok(Built { problem, ..built })
    }

    fn quadratic_problem(&self, ranks: &Ranks) -> Result<Built, Failure> {
        let spec = &self.problem;
        let of_data = [
            spec.data.is_some(),
            spec.target.is_some(),
            spec.ignore.is_some(),
            spec.standardize,
            spec.intercept,
            spec.split.is_some(),
            spec.decimal.is_some(),
            spec.header.is_some(),
            spec.index_base.is_some(),
        ];
        if spec.agents.is_empty() || of_data.contains(&true) {
            return Err("the quadratic loss takes `[[problem.agents]]` with `q` and `c` in a spec, and neither `data` nor the keys that describe it").at(self.place("problem"));
        }
        let place = |agent: usize, key: &str| self.place(&format!("problem.agents[{agent}]{key}"));
        let losses = spec.agents.iter().enumerate().map(|(index, agent)| {
            Quadratic::new(
                matrix(&agent.q).at(place(index, ".q"))?.transpose(),
                agent.c.clone().into(),
            )
            .at(place(index, ""))
        });
        let block = ranks.block(spec.agents.len());
        let own: Result<Vec<_>, _> = losses.skip(block.start).take(block.len()).collect();
        let own = ranks.agree(own).map_err(Failure::Input)?;
        let mut problem = Problem::on_ranks(ranks, own).at(self.place("problem.agents"))?;
        for (index, agent) in spec.agents.iter().enumerate() {
            if let Some(constraint) = agent.constraint {
                problem = problem
                    .with_agent_constraint(index, constraint)
                    .at(place(index, ".constraint"))?;
            }
            if let Some(penalty) = agent.penalty {
                problem = penalty.add_to(problem, Some(index)).at(place(index, ".penalty"))?;
            }
        }
        let names = (1..=problem.dimension()).map(|j| format!("x{j}")).collect();
        let numbers: Vec<_> = spec.agents.iter().map(|agent| (&agent.q, &agent.c)).collect();
        let variables = Variables { features: names, ..Variables::default() };
        Ok(Built { problem, variables, form: self.form(&[])?, data: hash(&json!(numbers)) })
    }
}
