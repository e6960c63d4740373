//! A problem with one strict saddle between two minima, and the methods that run on it.

use std::f64::consts::LN_2;

use nalgebra::{DMatrix, DVector};
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::ConstrainedGpda;
use proxnet_solvers::network::Graph;
use proxnet_solvers::problem::{LinearlyConstrained, Loss};
use proxnet_solvers::sprs::TriMat;
use proxnet_theory::gpda::Linearisation;

pub(super) const AGENTS: usize = 6;
/// Six edges, or six agents tied to a centre, each in p and in q.
pub(super) const EQUATIONS: usize = 2 * AGENTS;

/// A method with its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Arm {
    pub name: &'static str,
    /// Gradient ADMM around a centre, or else GPDA on a ring.
    pub centred: bool,
    pub beta: f64,
    pub rho: f64,
    /// The length of a run from a random start: about twice what the slowest needs.
    pub iterations: u64,
}

pub(super) const GPDA: Arm =
    Arm { name: "GPDA, our rule R1", centred: false, beta: 22.0, rho: 5.0, iterations: 2000 };
pub(super) const ADMM: Arm = Arm {
    name: "G-ADMM, our rule R2",
    centred: true,
    beta: 1320.0,
    rho: 20.0,
    iterations: 120_000,
};
pub(super) const BOLD_ADMM: Arm =
    Arm { name: "G-ADMM, unproved", centred: true, beta: 37.0, rho: 5.0, iterations: 4000 };
pub(super) const ARMS: [Arm; 3] = [GPDA, ADMM, BOLD_ADMM];

/// The weight of ln cosh p in an agent's function.
fn hump(depth: f64, agent: usize) -> f64 {
    1.0 + depth + if agent.is_multiple_of(2) { 0.5 } else { -0.5 }
}

/// The q that an agent prefers.
fn target(agent: usize) -> f64 {
    agent as f64 - 2.5
}

fn local_value(depth: f64, agent: usize, p: f64, q: f64) -> f64 {
    let ln_cosh = p.abs() + (-2.0 * p.abs()).exp().ln_1p() - LN_2;
    p * p / 2.0 - hump(depth, agent) * ln_cosh + (q - target(agent)).powi(2) / 2.0
}

/// The agents' mean function, measured from its value at the saddle.
pub(super) fn height(depth: f64, p: f64, q: f64) -> f64 {
    let rise = |agent| local_value(depth, agent, p, q) - local_value(depth, agent, 0.0, 0.0);
    (0..AGENTS).map(rise).sum::<f64>() / AGENTS as f64
}

/// The positive p of a minimum, where p = (1 + `depth`) tanh p.
pub(super) fn minimiser(depth: f64) -> f64 {
    (0..1000).fold(1.0 + depth, |p, _| (1.0 + depth) * p.tanh())
}

/// The mean (p, q) of the stacked points, a centre's included: the nearest point of agreement.
pub(super) fn mean(x: &[f64]) -> [f64; 2] {
    [0, 1].map(|entry| x[entry..].iter().step_by(2).sum::<f64>() / (x.len() / 2) as f64)
}

/// Σ f_i(p_i, q_i) on stacked points. A centre's come last, and add nothing.
struct DoubleWell {
    depth: f64,
    dimension: usize,
}

impl Loss for DoubleWell {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn value(&self, x: &[f64]) -> f64 {
        (0..AGENTS)
            .map(|agent| local_value(self.depth, agent, x[2 * agent], x[2 * agent + 1]))
            .sum()
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for agent in 0..AGENTS {
            let (p, q) = (2 * agent, 2 * agent + 1);
            out[p] = x[p] - hump(self.depth, agent) * x[p].tanh();
            out[q] = x[q] - target(agent);
        }
    }

    fn lipschitz(&self) -> f64 {
        f64::max(1.0, hump(self.depth, 0) - 1.0)
    }
}

/// The problem in the form that an arm solves. The mean's curvature at the saddle is −`depth`.
pub(super) struct Landscape {
    pub problem: LinearlyConstrained,
    arm: Arm,
    depth: f64,
    constraint: DMatrix<f64>,
}

impl Landscape {
    pub fn new(arm: Arm, depth: f64) -> Result<Self, Error> {
        let links = match arm.centred {
            true => (0..AGENTS).map(|agent| (agent, AGENTS)).collect(),
            false => Graph::ring(AGENTS)?.edges().to_vec(),
        };
        let dimension = 2 * (AGENTS + usize::from(arm.centred));
        let mut sparse = TriMat::new((EQUATIONS, dimension));
        let mut constraint = DMatrix::zeros(EQUATIONS, dimension);
        for row in 0..EQUATIONS {
            let (from, to) = links[row / 2];
            for (node, sign) in [(from, 1.0), (to, -1.0)] {
                sparse.add_triplet(row, 2 * node + row % 2, sign);
                constraint[(row, 2 * node + row % 2)] = sign;
            }
        }
        let loss = DoubleWell { depth, dimension };
        let problem = LinearlyConstrained::new(loss, sparse.to_csr(), DVector::zeros(EQUATIONS))?;
        Ok(Self { problem, arm, depth, constraint })
    }

    /// The arm's solver. `x` and `dual` give each entry of the start, told whether it belongs to p.
    pub fn solver(
        &self,
        mut x: impl FnMut(bool) -> f64,
        mut dual: impl FnMut(bool) -> f64,
    ) -> Result<ConstrainedGpda<'_>, Error> {
        let start = DVector::from_fn(self.constraint.ncols(), |j, _| x(j.is_multiple_of(2)));
        let solver = ConstrainedGpda::new(&self.problem, self.arm.beta, self.arm.rho, start)?
            .with_multipliers(DVector::from_fn(EQUATIONS, |j, _| dual(j.is_multiple_of(2))))?;
        if self.arm.centred { solver.alternating(2 * AGENTS) } else { Ok(solver) }
    }

    /// z − 1, for the Jacobian's unstable eigenvalue z at the saddle.
    pub fn growth(&self) -> Result<f64, Error> {
        let curvatures = DVector::from_fn(self.constraint.ncols(), |j, _| match (j / 2, j % 2) {
            (AGENTS, _) => 0.0,
            (agent, 0) => 1.0 - hump(self.depth, agent),
            _ => 1.0,
        });
        let (hessian, Arm { beta, rho, .. }) = (DMatrix::from_diagonal(&curvatures), self.arm);
        let step = Linearisation::new(hessian, self.constraint.clone(), beta, rho)?;
        let step = if self.arm.centred { step.alternating(2 * AGENTS)? } else { step };
        step.growth().ok_or_else(|| Error::Data("the saddle has no unstable eigenvalue".into()))
    }
}

#[cfg(test)]
mod tests {
    use proxnet_solvers::nalgebra::{dmatrix, dvector};
    use proxnet_solvers::problem::{Problem, Quadratic};
    use proxnet_theory::gpda::Constants;

    use super::*;

    #[test]
    fn arms_are_inside_the_rules_that_they_name() -> Result<(), Error> {
        let lipschitz = DoubleWell { depth: 0.5, dimension: 12 }.lipschitz();
        let problem =
            Problem::new(vec![Quadratic::new(dmatrix![lipschitz], dvector![0.0])?; AGENTS])?;
        let (ring, centre) =
            (Constants::network(&problem, &Graph::ring(AGENTS)?)?, Constants::consensus(&problem));
        let inside = |arm: Arm, rule: Constants| {
            // The arms sit on the bounds, which are computed with rounding.
            (rule.least_rho() / arm.rho).max(rule.invertible_beta(arm.rho) / arm.beta) < 1.0 + 1e-12
        };
        assert!(inside(GPDA, ring) && inside(ADMM, centre) && !inside(BOLD_ADMM, centre));
        Ok(())
    }

    #[test]
    fn minimiser_and_growth_match_a_separate_computation() -> Result<(), Error> {
        assert!((minimiser(0.5) - 1.287_839_45).abs() < 1e-8);
        for (arm, growth) in ARMS.into_iter().zip([0.022_739_6, 0.000_329_0, 0.013_117_3]) {
            assert!((Landscape::new(arm, 0.5)?.growth()? - growth).abs() < 1e-7, "{}", arm.name);
        }
        Ok(())
    }
}
