//! The `[problem]` table.

use std::path::PathBuf;

use proxnet_solvers::problem::{Constraint, Form, Problem, Quadratic, Scaling};
use proxnet_solvers::ranks::Ranks;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::fingerprint::hash;
use super::form::{PartialSpec, SubspaceSpec};
use super::values::{OneOrMany, matrix};
use super::{Given, HeldOut, PenaltySpec, Spec, SplitSpec, Variables};
use crate::Monitor;
use crate::error::{At, Error};

/// The losses that a spec can name.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
#[serde(rename_all = "kebab-case")]
pub enum LossName {
    /// The mean of ln(1 + exp(-y a'x))
    #[default]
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
    /// Least squares that grows only linearly beyond a residual of delta
    Huber,
    /// The mean of (delta^2/2) ln(1 + (a'x - y)^2/delta^2); nonconvex
    Cauchy,
    /// The mean of max(0, 1 - y a'x)^2
    SquaredHinge,
    /// The cross-entropy of a linear classifier with any number of classes
    Softmax,
    /// The same, after one hidden layer of tanh units; nonconvex
    Mlp,
}

/// The decimal mark of a table.
#[allow(missing_docs)]
#[derive(Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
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

/// The `[problem]` table.
#[derive(Clone, Default, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the fields are the keys")]
#[serde(deny_unknown_fields, expecting = "a table under [problem]")]
pub struct ProblemSpec {
    pub loss: LossName,
    pub(super) data: Option<OneOrMany<PathBuf>>,
    pub(super) target: Option<Column>,
    pub(super) ignore: Option<OneOrMany<Column>>,
    #[serde(default)]
    pub standardize: bool,
    #[serde(default)]
    pub intercept: bool,
    pub split: Option<SplitSpec>,
    pub test: Option<PathBuf>,
    pub delta: Option<f64>,
    pub hidden: Option<usize>,
    pub decimal: Option<DecimalMark>,
    pub header: Option<bool>,
    pub index_base: Option<u8>,
    pub penalty: Option<PenaltySpec>,
    pub constraint: Option<Constraint>,
    pub lipschitz: Option<f64>,
    pub weak_convexity: Option<f64>,
    pub precondition: Option<bool>,
    pub(super) partial_consensus: Option<PartialSpec>,
    pub(super) subspace: Option<SubspaceSpec>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) agents: Vec<AgentSpec>,
    /// What takes the place of `data`. A function also takes that of `loss`.
    #[serde(skip)]
    pub given: Option<Given>,
    /// Whether it names no loss, and so only a class of them.
    #[serde(skip)]
    pub(super) is_class: bool,
    /// Whether functions with its constants are to stand in for those that it lacks.
    #[serde(skip)]
    pub(super) stands_in: bool,
    /// Whether the hash of its table is left out.
    #[serde(skip)]
    pub(crate) skips_fingerprint: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `q` and `c`")]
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
    /// Absent without a table.
    pub scaling: Option<Scaling>,
    pub warnings: Vec<String>,
    pub held_out: Option<HeldOut>,
    /// The hash of the agents' numbers.
    pub data: u64,
}

impl ProblemSpec {
    /// The `loss` on a table.
    pub fn of_table(loss: LossName, data: PathBuf) -> Self {
        Self { loss, data: Some(OneOrMany::One(data)), ..Self::default() }
    }

    pub(crate) fn has_function(&self) -> bool {
        matches!(self.given, Some(Given::Function(..)))
    }

    pub(super) fn has_table(&self) -> bool {
        self.data.is_some() || matches!(self.given, Some(Given::Table(..)))
    }

    /// Whether it states a bound on the curvature, which is for the variables as they are.
    pub(crate) fn states_constants(&self) -> bool {
        self.lipschitz.is_some() || self.weak_convexity.is_some()
    }

    pub(crate) fn stand_in_if_empty(&mut self) {
        self.stands_in = !self.has_table() && !self.has_function() && self.agents.is_empty();
    }

    /// Whether it has a key that makes sense only with a table.
    pub(super) fn describes_data(&self) -> bool {
        [
            self.data.is_some(),
            self.target.is_some(),
            self.ignore.is_some(),
            self.standardize,
            self.intercept,
            self.precondition == Some(true),
            self.split.is_some(),
            self.test.is_some(),
            self.decimal.is_some(),
            self.header.is_some(),
            self.index_base.is_some(),
        ]
        .contains(&true)
    }

    /// Settles whether to precondition. Unless the spec says, it is so if that `is_allowed`, the
    /// problem has a table and no constant is stated for the variables as they are.
    pub(crate) fn settle_preconditioning(&mut self, is_allowed: bool) {
        if self.has_table() {
            self.precondition = self.precondition.or(Some(is_allowed && !self.states_constants()));
        }
    }

    pub(super) fn without_files(&self) -> Self {
        Self { data: None, test: None, ..self.clone() }
    }

    /// The hash of all but the agents' numbers.
    pub(super) fn fingerprint(&self) -> u64 {
        let own = |agent: &AgentSpec| json!([agent.penalty, agent.constraint]);
        hash(&json!({
            "loss": self.loss,
            "standardize": self.standardize,
            "intercept": self.intercept,
            "penalty": self.penalty,
            "constraint": self.constraint,
            "lipschitz": self.lipschitz,
            "weak_convexity": self.weak_convexity,
            "delta": self.delta,
            "hidden": self.hidden,
            "precondition": self.precondition.filter(|&is_on| is_on),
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
        reading: (&Ranks, &dyn Monitor),
        agents: Option<usize>,
    ) -> Result<Built, Error> {
        let own = self.own_problem(reading.0, agents.unwrap_or(super::data::DEFAULT_AGENTS))?;
        let built = match (own, self.problem.model().at(self.place("problem"))?) {
            (Some(own), _) => Ok(own),
            (_, Some(model)) => self.data_problem(reading, model, agents),
            _ => self.quadratic_problem(reading.0),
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
        if let Some(concavity) = self.problem.weak_convexity {
            problem = problem.with_weak_convexity(concavity).at(self.place("problem"))?;
        }
        let mut form = built.form;
        if let Some(linear) = built.scaling.as_ref().map(Scaling::units) {
            let units =
                &built.variables.layers.map_or_else(|| linear.clone(), |it| it.units(linear));
            (problem, form) = match self.problem.precondition {
                Some(true) => (problem.preconditioned(units.clone()), form.preconditioned(units)),
                _ => (problem.measured_in(units.clone()), form),
            };
        }
        Ok(Built { problem, form, ..built })
    }

    fn quadratic_problem(&self, ranks: &Ranks) -> Result<Built, Error> {
        let spec = &self.problem;
        if spec.agents.is_empty() || spec.describes_data() || spec.has_table() {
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
        let own = ranks.agree(own).map_err(Error::Input)?;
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
        let numbers: Vec<_> = spec.agents.iter().map(|agent| (&agent.q, &agent.c)).collect();
        let variables = Variables::numbered(problem.dimension());
        let (form, data) = (self.form(&[])?, hash(&json!(numbers)));
        Ok(Built {
            problem,
            variables,
            form,
            scaling: None,
            held_out: None,
            warnings: Vec::new(),
            data,
        })
    }
}
