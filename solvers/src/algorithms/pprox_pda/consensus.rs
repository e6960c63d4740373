//! Exact consensus, (9).

use nalgebra::DMatrix;

use super::{PproxPda, PproxSolver, PproxValues};
use crate::algorithms::prelude::*;

/// x⁺ = prox(x − `step` (∇f_i(x) + `pull`)).
#[inline(always)]
pub(super) fn descend(
    oracle: &mut Oracle<'_>,
    step: f64,
    pull: &[f64],
    x: &mut [f64],
    gradient: &mut [f64],
) {
    oracle.gradient(x, gradient);
    entrywise([x], [gradient, pull], move |[x], [gradient, pull]| [x - step * (gradient + pull)]);
    oracle.prox().apply(step, x, gradient);
}

/// An agent's state is x_i, (A'λ)_i, the parameters and its degree. The dual step for x^r needs the
/// same messages as the primal step from x^r, so it is taken one call late, and an iteration has one
/// round.
impl Method for PproxPda {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        network.edge_graph()?;
        let d = problem.dimension();
        Ok(Layout::new(2 * d + PproxValues::LENGTH + 1, d).with_scratch(2 * d))
    }

    fn takes_nonsmooth_terms(&self) -> bool {
        true
    }

    fn takes_gradient_at_point(&self) -> bool {
        true
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        let [x, dual, values, degree] = pieces(turn.state, [d, d, PproxValues::LENGTH, 1]);
        let [gradient, pull] = pieces(turn.scratch, [d, d]);
        let [previous, current] = self.advance(turn.iteration, values)?;
        degree[0] = turn.inbox.degree() as f64;
        turn.inbox.disagreement(pull);
        entrywise([dual, pull], [], move |[dual, disagreement], []| {
            let dual = previous.ascend(dual, disagreement);
            [dual, current.ascend(dual, disagreement)]
        });
        descend(&mut turn.oracle, 0.5 / (current.weight() * degree[0]), pull, x, gradient);
        Ok(())
    }

    fn variable(&self, name: &str, state: &[f64]) -> Option<Vec<f64>> {
        (name == "bias").then(|| vec![bias(state)])
    }
}

/// γ ‖(A'λ)_i‖/(2 d_i). In the limit it is half the distance of the agent from the mean of its
/// neighbours, so the consensus error is at least as large.
fn bias(state: &[f64]) -> f64 {
    let d = (state.len() - PproxValues::LENGTH - 1) / 2;
    let (dual, rest) = state[d..].split_at(d);
    PproxValues::read(rest).gamma * norm(dual) / (2.0 * rest[PproxValues::LENGTH].max(1.0))
}

impl PproxSolver for LocalSolver<'_, PproxPda> {
    fn primal(&self) -> DMatrix<f64> {
        self.points()
    }

    fn bias(&self) -> f64 {
        self.ranks().largest(self.block().states().map(bias))
    }
}
