//! Everything that a spec describes apart from its algorithms, built.

use nalgebra::DMatrix;
use proxnet_solvers::network::Network;
use proxnet_solvers::problem::Problem;
use proxnet_solvers::ranks::Ranks;
use serde_json::json;

use super::fingerprint::hash;
use super::network::Wired;
use super::problem::Built;
use super::{Fingerprint, Form, Spec, Variables};
use crate::failure::{At, Failure};

pub struct Setup {
    pub problem: Problem,
    pub network: Network,
    /// One column for each agent.
    pub start: DMatrix<f64>,
    /// The name of each variable.
    pub names: Vec<String>,
    pub variables: Variables,
    pub form: Form,
    /// The seed of a method's own random draws.
    pub seed: u64,
    pub fingerprint: Fingerprint,
}

impl Setup {
    /// Whether the task is the ordinary one: to agree on a minimiser of `problem`.
    pub fn is_consensus(&self) -> bool {
        matches!(self.form, Form::Consensus)
    }
}

impl Spec {
    pub fn setup(&self) -> Result<Setup, Failure> {
        self.setup_on(&Ranks::default())
    }

    /// The setup of one rank, whose problem holds only the losses of its own agents. A subspace is
    /// found on one machine, so for that form each rank builds the whole problem for itself.
    ///
    /// Collective: a failure on any rank is the same error on all.
    pub fn setup_on(&self, ranks: &Ranks) -> Result<Setup, Failure> {
        let (problem, files) = (self.problem.fingerprint(), self.data_files().len());
        let plan =
            hash(&json!([problem, files, self.problem.split, self.network.agents, self.seed()]));
        require_alike(ranks, plan, "spec")?;
        let listed = ranks.agree(self.listed_network()).map_err(Failure::Input)?;
        require_alike(ranks, listed.as_ref().map_or(0, |wired| wired.fingerprint), "graph")?;
        let sharing = if self.problem.subspace.is_some() { &Ranks::default() } else { ranks };
        ranks.agree(self.assemble(sharing, listed, problem)).map_err(Failure::Input)
    }

    fn assemble(&self, ranks: &Ranks, listed: Option<Wired>, terms: u64) -> Result<Setup, Failure> {
        let agents = listed.as_ref().map(|wired| wired.network.agents()).or(self.network.agents);
        let Built { problem, variables, form, data } = self.build_problem(ranks, agents)?;
        let wired = listed.map_or_else(|| self.generated_network(problem.agents()), Ok)?;
        let seed = self.seed();
        let start = self
            .run
            .start(problem.dimension(), problem.agents(), seed, self.is_pca())
            .at(self.place("run.start"))?;
        let fingerprint = Fingerprint {
            data,
            problem: terms,
            network: wired.fingerprint,
            start: hash(&json!([self.run.describe_start(&start), seed])),
        };
        let (network, names) = (wired.network, form.variables(variables.names()));
        Ok(Setup { problem, network, start, names, variables, form, seed, fingerprint })
    }
}

/// Ranks that read different copies would fall out of step. Collective.
fn require_alike(ranks: &Ranks, hash: u64, what: &str) -> Result<(), Failure> {
    let hashes = ranks.gather(hash);
    match hashes.iter().position(|&other| other != hashes[0]) {
        Some(rank) => Err(Failure::input(format!(
            "rank {rank} has another {what} than rank 0; give all the same copy"
        ))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests;
