//! The `[problem]` table.

use std::path::PathBuf;

use clap::ValueEnum;
use proxnet_solvers::input::{Decimal, TableOptions, Target, read_tables};
use proxnet_solvers::problem::{Constraint, Dataset, Problem, Quadratic, RowLoss, Split};
use serde::Deserialize;

use super::form::{PartialSpec, SubspaceSpec};
use super::values::{OneOrMany, matrix};
use super::{PenaltySpec, Spec};
use crate::failure::{At, Failure};
use crate::terminal;

const DEFAULT_AGENTS: usize = 10;

/// The most variables over all agents; a method keeps about ten numbers for each.
const MAX_VARIABLES: usize = 200_000_000;

#[derive(Clone, Copy, PartialEq, Deserialize, ValueEnum)]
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

#[derive(Clone, Copy, PartialEq, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum SplitName {
    #[serde(alias = "even")]
    #[value(alias = "even")]
    InOrder,
    Shuffled,
    ByLabel,
}

#[derive(Clone, Copy, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a column's name, or its number from 1")]
pub(super) enum Column {
    Name(String),
    Number(usize),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ProblemSpec {
    pub loss: LossName,
    pub data: Option<OneOrMany<PathBuf>>,
    pub target: Option<Column>,
    #[serde(default)]
    pub standardize: bool,
    #[serde(default)]
    pub intercept: bool,
    pub split: Option<SplitName>,
    pub decimal: Option<DecimalMark>,
    pub header: Option<bool>,
    pub penalty: Option<PenaltySpec>,
    pub constraint: Option<Constraint>,
    pub lipschitz: Option<f64>,
    pub partial_consensus: Option<PartialSpec>,
    pub subspace: Option<SubspaceSpec>,
    #[serde(default)]
    pub agents: Vec<AgentSpec>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AgentSpec {
    q: Vec<Vec<f64>>,
    c: Vec<f64>,
    penalty: Option<PenaltySpec>,
    constraint: Option<Constraint>,
}

/// A problem, the names of its variables, and the data that it was made from.
type Built = (Problem, Vec<String>, Option<Dataset>);

impl Spec {
    /// `agents` is the count that the network asks for.
    pub(super) fn build_problem(&self, agents: Option<usize>) -> Result<Built, Failure> {
        let (mut problem, names, data) = match self.problem.loss {
            LossName::Logistic => self.data_problem(RowLoss::Logistic, agents),
            LossName::LeastSquares => self.data_problem(RowLoss::LeastSquares, agents),
            LossName::Sigmoid => self.data_problem(RowLoss::Sigmoid, agents),
            LossName::Tanh => self.data_problem(RowLoss::Tanh, agents),
            LossName::Pca => self.data_problem(RowLoss::Pca, agents),
            LossName::Quadratic => self.quadratic_problem(),
        }?;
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
        Ok((problem, names, data))
    }

    fn quadratic_problem(&self) -> Result<Built, Failure> {
        let spec = &self.problem;
        let of_data = [
            spec.data.is_some(),
            spec.target.is_some(),
            spec.standardize,
            spec.intercept,
            spec.split.is_some(),
            spec.decimal.is_some(),
            spec.header.is_some(),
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
        let mut problem =
            Problem::new(losses.collect::<Result<Vec<_>, _>>()?).at(self.place("problem.agents"))?;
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
        Ok((problem, names, None))
    }

    fn data_problem(&self, loss: RowLoss, agents: Option<usize>) -> Result<Built, Failure> {
        let spec = &self.problem;
        let files: Vec<PathBuf> =
            spec.data.iter().flat_map(OneOrMany::as_slice).map(|file| self.resolve(file)).collect();
        if files.is_empty() || !spec.agents.is_empty() {
            return Err("this loss takes `data`, and no `[[problem.agents]]`")
                .at(self.place("problem"));
        }
        if files.len() > 1 && spec.split.is_some_and(|split| split != SplitName::InOrder) {
            return Err("with a file for each agent, the files are the split")
                .at(self.place("problem.split"));
        }
        let table = read_tables(&files, &spec.table_options(loss)).map_err(Failure::input)?;
        terminal::note(&table.summary);

        let targets =
            if loss == RowLoss::Pca { vec![0.0; table.features.rows()] } else { table.targets };
        let first_file = files[0].display();
        let (mut data, mut names) =
            (Dataset::new(table.features, targets).at(&first_file)?, table.columns);
        if spec.standardize {
            data = data.standardized();
        }
        if spec.intercept {
            data = data.with_intercept();
            names.push("(intercept)".into());
        }
        let shards = if files.len() > 1 {
            let mut rows = 0..;
            table.rows_per_file.iter().map(|&count| rows.by_ref().take(count).collect()).collect()
        } else {
            let split = match spec.split {
                None | Some(SplitName::InOrder) => Split::InOrder,
                Some(SplitName::Shuffled) => Split::Shuffled(self.seed()),
                Some(SplitName::ByLabel) => Split::ByLabel,
            };
            data.partition(agents.unwrap_or(DEFAULT_AGENTS.min(data.rows())), split)
                .at(&first_file)?
        };
        if shards.len().saturating_mul(names.len()) > MAX_VARIABLES {
            return Err(format!(
                "{} agents with {} variables each pass the limit of 2e8 in all; use fewer agents",
                shards.len(),
                names.len()
            ))
            .at(first_file);
        }
        Ok((Problem::from_data(loss, &data, &shards).at(first_file)?, names, Some(data)))
    }
}

impl ProblemSpec {
    fn table_options(&self, loss: RowLoss) -> TableOptions {
        let mut options = TableOptions::default();
        let column = self.target.as_ref().map(|column| match column {
            Column::Name(name) => name.clone(),
            Column::Number(number) => number.to_string(),
        });
        options.target = match loss {
            RowLoss::Pca => column.map_or(Target::None, Target::LeftOut),
            _ => column.map_or(Target::Last, Target::Named),
        };
        options.labels = loss.needs_labels();
        options.header = self.header;
        options.decimal = self.decimal.map(|mark| match mark {
            DecimalMark::Point => Decimal::Point,
            DecimalMark::Comma => Decimal::Comma,
        });
        options
    }
}
