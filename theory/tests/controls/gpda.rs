//! Our rules R1 and R2, and the β that makes the step invertible.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{Gadmm, Gpda};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::dmatrix;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::run::{Run, Solver};
use proxnet_theory::gpda::Constants;

use crate::{Outcome, assert_diverges_only_outside, scalars};

/// The difference of the two concave agents is a mode of curvature −1, with k = 3 on the triangle
/// and k = 1 around a centre. It is stable only if ρk > 1 and β > 3ρk/4 − 1/2.
#[test]
fn below_either_bound_of_either_rule_a_strict_minimum_repels() -> Outcome {
    let (problem, network) = (scalars(&[3.0, -1.0, -1.0])?, Network::new(Graph::ring(3)?)?);
    let start = dmatrix![0.0, 1.0, 2.0];
    let gpda = |beta, rho| LocalSolver::new(Gpda::new(beta, rho)?, &problem, &network, &start);
    assert_diverges_only_outside(gpda(15.0, 5.0)?, gpda(10.0, 5.0)?)?;
    assert_diverges_only_outside(gpda(15.0, 5.0)?, gpda(15.0, 0.2)?)?;
    let admm = |beta, rho| Gadmm::new(beta, rho)?.start(&problem, &start);
    assert_diverges_only_outside(admm(1980.0, 60.0)?, admm(40.0, 60.0)?)?;
    assert_diverges_only_outside(admm(1980.0, 60.0)?, admm(1980.0, 0.2)?)
}

/// With β = L, every consensual start reaches the stationary point in one step.
#[test]
fn below_the_invertible_beta_a_step_merges_distinct_starts() -> Outcome {
    let (problem, edge) = (scalars(&[1.0, 1.0])?, Graph::path(2)?);
    let (constants, network) = (Constants::network(&problem, &edge)?, Network::new(edge)?);
    let rho = constants.least_rho();
    let apart = |beta: f64| {
        let [first, second] = [0.0, 5.0].map(|start| {
            let method = Gpda::new(beta, rho)?;
            let mut solver = LocalSolver::new(method, &problem, &network, &dmatrix![start])?;
            Run::default().iterations(1).solve(&mut solver).map(|_| solver.points())
        });
        Ok::<_, Error>((first? - second?).amax())
    };
    assert!(apart(1.01 * constants.invertible_beta(rho))? > 4.0);
    assert_eq!(apart(1.0)?, 0.0);
    Ok(())
}
