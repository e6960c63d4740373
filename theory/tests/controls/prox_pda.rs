//! The bounds (13), (14), (21) and (30), and ours for an increasing penalty.

use proxnet_solvers::algorithms::{ProxGpda, ProxPda, ProxPdaFactorisation};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::dmatrix;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Factorisation, Problem};
use proxnet_solvers::run::Solver;
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::prox_pda::{
    Constants, FactorisationConstants, FactorisationTrajectory, Iterate, Trajectory,
    factorisation_potential, increasing_potential, potential, proved_beta,
};
use proxnet_theory::{Evidence, Rounded};

use crate::{Outcome, assert_diverges_only_outside, assert_fails_only_outside, scalars};

fn exact<'a>(
    problem: &'a Problem,
    network: &'a Network,
    beta: impl Into<Schedule>,
) -> Result<LocalSolver<'a, ProxPda>, Error> {
    let start = dmatrix![0.0, 1.0, 5.0].columns(0, problem.agents()).into_owned();
    LocalSolver::new(ProxPda::new(beta)?, problem, network, &start)
}

/// Requires `values`, which begin at r = 1, never to rise.
fn falls(values: &[Rounded]) -> Evidence {
    let mut evidence = Evidence::default();
    values.windows(2).for_each(|pair| evidence.at_most("the potential", pair[1], pair[0]));
    evidence
}

/// Whether `measure` falls along Prox-PDA on a path.
fn falls_along(
    problem: &Problem,
    beta: Schedule,
    measure: impl Fn(&Iterate) -> Rounded,
) -> Result<Evidence, Error> {
    let path = Graph::path(problem.agents())?;
    let network = Network::new(path.clone())?;
    let mut solver = exact(problem, &network, beta)?;
    let mut run = Trajectory::new(problem, &path, beta, solver.points())?;
    let step = |_| solver.step().and(run.push(solver.points())).map(|()| measure(run.current()));
    Ok(falls(&(0..30).map(step).collect::<Result<Vec<_>, _>>()?))
}

#[test]
fn a_subproblem_without_a_minimiser_is_refused() -> Outcome {
    let (problem, edge) = (scalars(&[2.0, -1.0])?, Network::new(Graph::path(2)?)?);
    assert!(exact(&problem, &edge, 1.01).is_ok());
    assert!(matches!(exact(&problem, &edge, 0.1), Err(Error::Subproblem(_))));
    Ok(())
}

#[test]
fn with_c_below_13_the_potential_rises() -> Outcome {
    let problem = scalars(&[3.0, -1.0, -1.0])?;
    let constants = Constants::new(&problem, &Graph::path(3)?)?;
    let c = 1.01 * constants.spectral_c(0.0);
    let beta = (1.01 * constants.corrected_beta(c)).into();
    let with = |c| falls_along(&problem, beta, |at| potential(at, c));
    assert_fails_only_outside(with(c)?, with(c / 100.0)?);
    Ok(())
}

/// No control exists for this bound: docs/mutation.md shows that the others imply its conclusion.
/// Here the sum is barely convex, with the minimum −200, so A2 needs δ > 100L.
#[test]
fn with_c_below_delta_over_l_the_potential_is_still_bounded() -> Outcome {
    let (problem, edge) = (scalars(&[1.01, -1.0])?, Graph::path(2)?);
    let (constants, network) = (Constants::new(&problem, &edge)?, Network::new(edge.clone())?);
    let c = 1.01 * constants.spectral_c(0.0);
    let beta = 1.01 * constants.corrected_beta(c);
    assert!(proved_beta(&problem, &edge)? > 20.0 * beta);
    let mut solver = exact(&problem, &network, beta)?;
    let mut run = Trajectory::new(&problem, &edge, beta, solver.points())?;
    for _ in 0..20_000 {
        solver.step().and(run.push(solver.points()))?;
    }
    assert!((-200.0..-199.9).contains(&potential(run.current(), c).value()));
    Ok(())
}

#[test]
fn with_beta_below_14_both_variants_diverge() -> Outcome {
    let (problem, triangle) = (scalars(&[3.0, -1.0, -1.0])?, Graph::ring(3)?);
    let (proved, network) = (1.01 * proved_beta(&problem, &triangle)?, Network::new(triangle)?);
    assert_diverges_only_outside(
        exact(&problem, &network, proved)?,
        exact(&problem, &network, 0.3)?,
    )?;
    let linearised =
        |beta| LocalSolver::new(ProxGpda::new(beta)?, &problem, &network, &dmatrix![0.0, 1.0, 5.0]);
    assert_diverges_only_outside(linearised(proved)?, linearised(0.3)?)
}

#[test]
fn a_penalty_that_does_not_grow_as_21_asks_diverges() -> Outcome {
    let (problem, triangle) = (scalars(&[3.0, -1.0, -1.0])?, Network::new(Graph::ring(3)?)?);
    assert_diverges_only_outside(
        exact(&problem, &triangle, Schedule::Sqrt { scale: 0.3 })?,
        exact(&problem, &triangle, 0.3)?,
    )
}

#[test]
fn below_our_threshold_the_potential_of_an_increasing_penalty_rises() -> Outcome {
    let problem = scalars(&[2.0, -1.0])?;
    let constants = Constants::new(&problem, &Graph::path(2)?)?;
    // The first increment of s√r is the largest, and is below s/2.
    let with = |scale: f64| {
        let measure = |at: &Iterate| increasing_potential(at, &constants, scale / 2.0);
        falls_along(&problem, Schedule::Sqrt { scale }, measure)
    };
    assert_fails_only_outside(with(constants.increasing_threshold(0.0))?, with(0.55)?);
    Ok(())
}

#[test]
fn with_beta_or_c_below_30_the_potential_of_factorisation_rises() -> Outcome {
    let data = vec![dmatrix![3.0], dmatrix![-1.0], dmatrix![0.5]];
    let (problem, path) = (Factorisation::new(data, 1, 0.01, 4.0)?, Graph::path(3)?);
    let (constants, network) =
        (FactorisationConstants::new(&problem, &path)?, Network::new(path.clone())?);
    let with = |beta: f64, c: f64| {
        let method = ProxPdaFactorisation::new(beta)?.with_inner_tolerance(f64::EPSILON)?;
        let mut solver = LocalSolver::new(method, &problem, &network, &dmatrix![0.2, 1.0, 5.0])?;
        let states = [0, 1, 2].map(|agent| solver.state(agent));
        let mut run = FactorisationTrajectory::new(&problem, &path, beta, &states)?;
        let step = |_| {
            solver.step()?;
            run.push(&[0, 1, 2].map(|agent| solver.state(agent)))?;
            Ok(factorisation_potential(run.current(), c))
        };
        Ok::<_, Error>(falls(&(0..30).map(step).collect::<Result<Vec<_>, Error>>()?))
    };
    let c = 1.01 * constants.least_c();
    let beta = 1.01 * constants.least_beta(c);
    assert_fails_only_outside(with(beta, c)?, with(0.1, c)?);
    assert_fails_only_outside(with(beta, c)?, with(beta, c / 100.0)?);
    Ok(())
}
