//! Everything that a spec describes apart from its algorithms, built.

use nalgebra::DMatrix;
use proxnet_solvers::network::Network;
use proxnet_solvers::problem::Problem;

use super::Spec;
use crate::failure::{At, Failure};

pub struct Setup {
    pub problem: Problem,
    pub network: Network,
    /// One column for each agent.
    pub start: DMatrix<f64>,
    /// The name of each variable.
    pub names: Vec<String>,
}

impl Spec {
    pub fn setup(&self) -> Result<Setup, Failure> {
        let listed = self.listed_network()?;
        let (problem, names) =
            self.build_problem(listed.as_ref().map(Network::agents).or(self.network.agents))?;
        let network = listed.map_or_else(|| self.generated_network(problem.agents()), Ok)?;
        let start = self
            .run
            .start(problem.dimension(), problem.agents(), self.seed())
            .at(self.place("run.start"))?;
        Ok(Setup { problem, network, start, names })
    }
}
