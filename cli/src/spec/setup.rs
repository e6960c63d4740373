//! Everything that a spec describes apart from its algorithms, built.

use nalgebra::DMatrix;
use proxnet_solvers::network::Network;
use proxnet_solvers::problem::Problem;

use super::{Form, Spec};
use crate::failure::{At, Failure};

pub struct Setup {
    pub problem: Problem,
    pub network: Network,
    /// One column for each agent.
    pub start: DMatrix<f64>,
    /// The name of each variable.
    pub names: Vec<String>,
    pub form: Form,
    /// The seed of a method's own random draws.
    pub seed: u64,
}

impl Setup {
    /// Whether the task is the ordinary one: to agree on a minimiser of `problem`.
    pub fn is_consensus(&self) -> bool {
        matches!(self.form, Form::Consensus)
    }
}

impl Spec {
    pub fn setup(&self) -> Result<Setup, Failure> {
        let listed = self.listed_network()?;
        let (problem, names, data) =
            self.build_problem(listed.as_ref().map(Network::agents).or(self.network.agents))?;
        let network = listed.map_or_else(|| self.generated_network(problem.agents()), Ok)?;
        let start = self
            .run
            .start(problem.dimension(), problem.agents(), self.seed(), self.is_pca())
            .at(self.place("run.start"))?;
        let form = self.form(data.as_ref())?;
        let names = form.variables(names);
        Ok(Setup { problem, network, start, names, form, seed: self.seed() })
    }
}
